"""Splitting a DJ mix by its self-similarity."""

__all__: list[str] = []
