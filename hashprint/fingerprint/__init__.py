"""From a track to the prints that are stored for it."""
