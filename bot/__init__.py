"""The front ends: the Telegram chat and the terminal."""

__all__: list[str] = []
