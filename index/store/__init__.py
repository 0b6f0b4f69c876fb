"""The index on disk: sealed parts and the manifests that name them. See docs/format.md."""
