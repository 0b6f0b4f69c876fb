"""The terminal, a file to a verb."""
