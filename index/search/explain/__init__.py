"""The data behind the pictures of "Why?"."""
