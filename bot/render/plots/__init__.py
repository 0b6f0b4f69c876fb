"""Pictures, each returned as PNG bytes."""
