"""Files that hold the same recording."""

__all__: list[str] = []
