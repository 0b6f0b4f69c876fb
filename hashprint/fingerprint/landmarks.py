"""Landmarks (Wang, 2003): two nearby peaks make a hash of (frequency, frequency apart, time apart)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cython_ext.votes import pair_peaks

HASH_BITS = 22  # 10 for the first peak's bin, 8 for the bins apart, 4 for the frames apart
TRACK_FAN_OUT = 4
CLIP_FAN_OUT = 14  # a clip has more peaks, most of them noise, between the two that the track paired

_MOST_FRAMES, _LEAST_BINS, _MOST_BINS = 15, 3, 127


@dataclass(frozen=True)
class Landmarks:
    hashes: NDArray[np.uint32]
    frames: NDArray[np.int32]  # of each one's first peak


def landmarks(frames: NDArray[np.int32], bins: NDArray[np.int32], fan_out: int) -> Landmarks:
    first, second = pair_peaks(frames, bins, fan_out, _MOST_FRAMES, _LEAST_BINS, _MOST_BINS)
    hashes = bins[first] << 12 | (bins[second] - bins[first] + _MOST_BINS) << 4 | frames[second] - frames[first]
    return Landmarks(hashes.astype(np.uint32), frames[first])
