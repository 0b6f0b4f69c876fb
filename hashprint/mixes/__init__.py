"""Splitting a DJ mix by its self-similarity."""
