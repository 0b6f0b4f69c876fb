"""The owner's files: finding them, and naming their tracks."""
