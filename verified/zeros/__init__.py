"""Zeros of an entire function that can be enclosed at points and bounded on boxes (docs/proof.md)."""
