"""Stored results, the plans inside them, and their replay (docs/certificates.md)."""
