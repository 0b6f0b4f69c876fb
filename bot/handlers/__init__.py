"""The chat, a file to a command."""

__all__: list[str] = []
