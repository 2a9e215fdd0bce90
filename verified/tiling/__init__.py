"""Regions cut into tiles: proving them, sharing them out, saving them and putting them together."""
