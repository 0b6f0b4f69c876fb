"""From a DJ mix to its tracklist, with the library's help."""
