"""Pictures, each returned as PNG bytes."""

__all__: list[str] = []
