"""Proved verdicts on other people's zeros and values of Z. See docs/validate.md."""
