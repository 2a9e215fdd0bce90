"""Enclosures of the Fredholm determinant of a branch system (docs/proof.md)."""
