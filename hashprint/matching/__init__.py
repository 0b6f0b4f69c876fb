"""Comparing a clip with the prints of one track."""
