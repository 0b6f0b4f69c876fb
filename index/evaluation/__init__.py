"""Measuring the methods on the owner's own collection."""

__all__: list[str] = []
