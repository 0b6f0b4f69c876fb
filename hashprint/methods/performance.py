"""Another performance of a piece: the clip's chroma is aligned with each track's, in 12 keys and at 11 tempos."""

from dataclasses import dataclass

import numpy as np

from hashprint.arrays import Samples
from hashprint.features.chroma import estimate_tuning
from hashprint.fingerprint.params import CHROMA, CHROMA_PRINTS, CONSTANT_Q
from hashprint.fingerprint.sequences import in_all_keys
from hashprint.matching.dtw import Part, Warping, cut_into_parts

# Most performances keep near the key and the tempo, so those further off must fit better.
_DOUBLINGS = (-0.9, -0.65, -0.42, -0.26, -0.12, 0, 0.12, 0.26, 0.42, 0.65, 0.9)
WARPING = Warping(CHROMA_PRINTS, tuple(2**each for each in _DOUBLINGS), step_cost=0.3, tempo_cost=0.12, key_cost=0.004)


@dataclass(frozen=True)
class ChromaQuery:
    parts: list[Part]  # none for silence
    tuning_semitones: float


def chroma_query(samples: Samples, warping: Warping = WARPING) -> ChromaQuery:
    """From mono samples at `RATE_HZ`."""
    contrast = CHROMA.contrast(np.sqrt(CONSTANT_Q.power(samples / np.float32(np.abs(samples).max() or 1))))
    tuning_bins = estimate_tuning(contrast)
    chroma = CHROMA.features(contrast, tuning_bins)
    return ChromaQuery(cut_into_parts(warping, in_all_keys(chroma), np.zeros(len(chroma), bool)), tuning_bins / 2)
