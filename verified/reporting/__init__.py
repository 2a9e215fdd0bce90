"""Accuracy reports: a proved list of zeros, and floating-point methods measured against proved balls."""
