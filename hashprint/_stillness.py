"""Prints of silence or a test tone, which would agree perfectly with any other."""

from hashprint._arrays import Prints


def blanked(prints: Prints) -> Prints:
    """With 0, the word of silence, wherever nothing changes from one frame to the next."""
    words = prints.copy()
    words[1:][prints[1:] == prints[:-1]] = 0
    return words
