"""Measuring the methods on the owner's own collection."""
