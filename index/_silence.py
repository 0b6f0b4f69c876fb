"""Prints of silence, which would agree perfectly with any other silence."""

import numpy as np

from hashprint._arrays import Prints

_FEWEST_BITS = 12


def blanked(prints: Prints) -> Prints:
    """With 0 where nothing changes in the sound. There, only rounding errors set bits: few, and the same ones."""
    still = np.bitwise_count(prints) < _FEWEST_BITS
    still[1:] |= prints[1:] == prints[:-1]
    return np.where(still, np.uint64(0), prints)
