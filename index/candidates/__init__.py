"""The pre-filters, which propose a few tracks from a shard without scanning it."""
