"""Another performance of a piece: the clip's chroma is aligned with each track's, in 12 keys and at 11 tempos."""

from dataclasses import dataclass

import numpy as np

from hashprint.arrays import Samples
from hashprint.features.chroma import estimate_tuning
from hashprint.fingerprint.params import CHROMA, CHROMA_PRINTS, CONSTANT_Q, SALIENCE
from hashprint.fingerprint.sequences import in_all_keys
from hashprint.matching.dtw import ClipPart, Warping, cut_into_parts

# Most performances keep near the key and the tempo, so those further off must fit better.
_DOUBLINGS = (-0.9, -0.65, -0.42, -0.26, -0.12, 0, 0.12, 0.26, 0.42, 0.65, 0.9)
WARPING = Warping(CHROMA_PRINTS, tuple(2**each for each in _DOUBLINGS), step_cost=0.3, tempo_cost=0.12, key_cost=0.004)


@dataclass(frozen=True)
class ChromaQuery:
    parts: list[ClipPart]  # none for silence
    tuning_semitones: float
    held: float  # the similarity of frames half a second apart, in the part where it is highest


def chroma_query(samples: Samples, warping: Warping = WARPING) -> ChromaQuery:
    """From mono samples at `RATE_HZ`."""
    magnitude = np.sqrt(CONSTANT_Q.power(samples / np.float32(np.abs(samples).max() or 1)))
    contrast = CHROMA.contrast(magnitude)
    tuning_bins = estimate_tuning(contrast)
    chroma, melody = CHROMA.features(contrast, tuning_bins), SALIENCE.features(magnitude, contrast, tuning_bins)
    parts = cut_into_parts(warping, in_all_keys(chroma), np.zeros(len(chroma), bool), melody)
    held = max(
        (float(np.sum(part.keys[0, 2:] * part.keys[0, :-2])) / (len(part.skips) - 2) for part in parts), default=0
    )
    return ChromaQuery(parts, tuning_bins / 2, held)
