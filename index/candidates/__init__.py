"""The pre-filters, which propose a few tracks of a large library. Each scores one shard at a time."""
