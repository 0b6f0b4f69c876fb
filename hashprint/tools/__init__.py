"""Small tools that look at samples rather than at music."""

__all__: list[str] = []
