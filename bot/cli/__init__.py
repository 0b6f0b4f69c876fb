"""The terminal, a file to a verb."""

__all__: list[str] = []
