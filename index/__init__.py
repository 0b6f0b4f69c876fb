"""The collection: its catalog, its stored prints, and the search over them."""

__all__: list[str] = []
