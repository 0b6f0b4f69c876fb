"""Signals, as functions from arrays to arrays."""

__all__: list[str] = []
