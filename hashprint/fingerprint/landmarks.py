"""Landmarks (Wang, 2003): two nearby peaks make a hash of (frequency, frequency apart, time apart)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cython_ext.votes import pair_peaks
from hashprint.fingerprint.params import LANDMARKS

CLIP_FAN_OUT = 14  # a clip has more peaks, most of them noise, between the two that the track paired


@dataclass(frozen=True)
class Landmarks:
    hashes: NDArray[np.uint32]
    frames: NDArray[np.int32]  # of each one's first peak


def landmarks(frames: NDArray[np.int32], bins: NDArray[np.int32], fan_out: int) -> Landmarks:
    """The hashes that pair each peak with up to `fan_out` later ones. The peaks must be sorted by frame."""
    first, second = pair_peaks(
        frames, bins, fan_out, LANDMARKS.most_frames_apart, LANDMARKS.least_bins_apart, LANDMARKS.most_bins_apart
    )
    hashes = (
        bins[first] << 12
        | (bins[second] - bins[first] + LANDMARKS.most_bins_apart) << 4
        | frames[second] - frames[first]
    )
    return Landmarks(hashes.astype(np.uint32), frames[first])
