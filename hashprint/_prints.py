"""Hashprints: the signs of 64 filters' outputs, one word to a frame."""

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from hashprint._arrays import Features, Prints
from hashprint._contrast import contrast

BITS = 64
STEADY_FRAMES = 129  # 8 s: what a bin holds on average over this long is mostly taken away
STEADY_SHARE = 0.85  # not all of it: a drone's only mark is its steady notes
SKETCH_FRAMES = 8  # a sketch is a hashprint of half-second means, 64 times cheaper to scan


def tonal_contrast(power: Features) -> Features:
    """From constant-Q power."""
    return contrast(np.sqrt(power), width_bins=25, softness=3)


def without_steady(features: Features) -> Features:
    return features - STEADY_SHARE * uniform_filter1d(features, STEADY_FRAMES, axis=0)


def pooled(features: Features) -> Features:
    """The frames of a sketch."""
    count = len(features) // SKETCH_FRAMES
    return features[: count * SKETCH_FRAMES].reshape(count, SKETCH_FRAMES, features.shape[1]).mean(axis=1)


def to_prints(outputs: Features | NDArray[np.int16]) -> Prints:
    """Silence gives the word 0."""
    return np.packbits(outputs > 1e-5, axis=1).view("<u8").ravel()


def to_signs(prints: Prints) -> NDArray[np.int16]:
    """(frames, 64) of ±1, and 0 in silence."""
    bits = np.unpackbits(np.ascontiguousarray(prints).view(np.uint8)).reshape(-1, BITS)
    return (2 * bits.astype(np.int16) - 1) * (prints != 0)[:, None]
