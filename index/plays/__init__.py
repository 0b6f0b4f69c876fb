"""Following the library's tracks through a long recording."""

__all__: list[str] = []
