"""From distances to the chance that the nearest track is right.

A distance alone says little, since some clips are near to everything. It is set against two measures of
chance: the tracks further down the ranking, and decoys, which are the clip at a pitch and speed that no
track has. The decoys need no other tracks, so the verdict holds in a library of one.
"""

from dataclasses import astuple

import numpy as np
import soxr
from numpy.typing import NDArray

from hashprint.arrays import Samples
from hashprint.methods.base import ConfidenceWeights, Matcher, Scores, Stored

_DECOY_SEMITONES = (-3, 3)
_RIVAL_RANK = 3  # counted from 0; the tracks above it may be the same song again


def decoy_distance(matcher: Matcher, clip: Samples, track: Stored) -> float:
    """The least distance from the track to the clip played three semitones higher or lower."""
    decoys = (np.resize(soxr.resample(clip, 2 ** (shift / 12), 1, "LQ"), len(clip)) for shift in _DECOY_SEMITONES)
    return min(float(matcher.compare(decoy, [track]).distances[0]) for decoy in decoys)


def evidence(scores: Scores, best: NDArray[np.intp], decoy: float, clip_s: float, tracks: int) -> NDArray[np.float64]:
    """(len(best), 7): for the nearest tracks in order, the terms that `ConfidenceWeights` multiplies.

    Gaps in distance are scaled by the root of the clip's length, since those due to chance shrink with it.
    """
    ranked, ones = scores.distances[best], np.ones(len(best))
    rival = ranked[_RIVAL_RANK] if len(ranked) > _RIVAL_RANK else decoy
    gaps = (np.array([1, decoy, rival]) - ranked[:, None]) * np.sqrt(clip_s / 10)
    in_step = 0 * ones if scores.in_step is None else scores.in_step[best]
    return np.column_stack([ones, gaps, ones * np.log(clip_s / 10), ones * np.log(tracks), in_step])


def confidences(weights: ConfidenceWeights, facts: NDArray[np.float64]) -> NDArray[np.float64]:
    """(tracks,): the chance that each row of `evidence` is the right track, given that those before it may be."""
    alone = 1 / (1 + np.exp(-(facts @ astuple(weights)).clip(-30, 7)))
    return alone * np.concatenate([[1], np.cumprod(1 - alone)[:-1]])
