"""The jobs that run in worker processes."""
