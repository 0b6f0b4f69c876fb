"""Kernels that run without the GIL."""

__all__: list[str] = []
