"""Indexing and searching on the workers of a Dask cluster. One machine imports only `address`, which needs no Dask."""
