"""The index on disk: sealed parts, manifests, and the update that writes them. See docs/format.md."""

__all__: list[str] = []
