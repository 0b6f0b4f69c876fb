"""Hashprints: the signs of 64 filters' outputs, one word to a frame."""

import numpy as np
from numpy.typing import NDArray

from cython_ext.means import mean_over_bins, mean_over_frames
from hashprint.arrays import Features, Prints
from hashprint.features.contrast import rhythmic_contrast, tonal_contrast
from hashprint.fingerprint.params import BITS, HASHPRINTS


def track_contrast(power: Features) -> Features:
    """A track's features (frames, bins), from some seconds of constant-Q power.

    Its faint bands count for little, because they do not survive a room.
    """
    return _contrast(np.sqrt(power), floor_share=HASHPRINTS.floor_share, rows_per_frame=1)


def clip_contrast(magnitude: Features, rows_per_frame: int) -> Features:
    """A clip's features (rows, bins), from constant-Q magnitudes.

    Its faint bands count in full: they may be the only ones free of noise.
    """
    return _contrast(magnitude, floor_share=0.02, rows_per_frame=rows_per_frame)


def _contrast(magnitude: Features, floor_share: float, rows_per_frame: int) -> Features:
    bands, rows = (
        mean_over_bins(magnitude, HASHPRINTS.rhythm_band_bins),
        HASHPRINTS.rhythm_width_frames * rows_per_frame + 1,
    )
    features = tonal_contrast(
        magnitude, width_bins=HASHPRINTS.tonal_width_bins, softness=HASHPRINTS.tonal_softness, floor_share=floor_share
    )
    features += HASHPRINTS.rhythm_share * rhythmic_contrast(
        bands, width_frames=rows, softness=HASHPRINTS.rhythm_softness, floor_share=floor_share
    )
    features *= np.geomspace(1, HASHPRINTS.top_weight, magnitude.shape[1], dtype=np.float32)
    return features


def without_steady(features: Features) -> Features:
    """(frames, bins): the features minus most of each bin's running mean."""
    return features - HASHPRINTS.steady_share * mean_over_frames(features, HASHPRINTS.steady_frames)


def to_prints(outputs: Features | NDArray[np.int16]) -> Prints:
    """One 64-bit word for each row of filter outputs (frames, 64). Silence gives the word 0."""
    return np.packbits(outputs > HASHPRINTS.least_output, axis=1).view("<u8").ravel()


def to_signs(prints: Prints) -> NDArray[np.int16]:
    """(frames, 64) of ±1, and 0 in silence."""
    bits = np.unpackbits(np.ascontiguousarray(prints).view(np.uint8)).reshape(-1, BITS)
    return (2 * bits.astype(np.int16) - 1) * (prints != 0)[:, None]


def blanked(prints: Prints) -> Prints:
    """A copy in which each word that repeats the one before is 0, the word of silence."""
    words = prints.copy()
    words[1:][prints[1:] == prints[:-1]] = 0
    return words
