"""Files that hold the same recording."""
