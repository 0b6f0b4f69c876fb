"""The ways to recognise a clip, a file to a method."""
