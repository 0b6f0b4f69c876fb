"""From the candidates' scores to confidences and a verdict.

A candidate's log odds against "none of them" rise with its score over what wrong tracks reach for this clip.
benchmarks/fit/verdict.py checks the weights and fits them again.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hashprint.fingerprint.params import FRAMES_PER_S
from hashprint.matching.align import Candidate

COHORT = slice(2, 10)  # ranks 3 to 10 are wrong tracks, even where a related piece comes second

_BEYOND_DOUBT = 7.0  # log odds at which searching on is not worth its time
_MARGIN = 0.55  # of score over even odds, which it takes too: a relative of a track not yet seen may reach less
_TAIL = -1.5  # log odds
_USUAL_FRAMES = 128 * 240 * FRAMES_PER_S  # the size of library in which wrong tracks reach a score of 1
_WRONG_BACKGROUND, _TRUE_MARGIN = 0.45, 0.1  # shares of a score: a wrong track's, and how much less a true one has
_LEAST_CHANCE = 0.9  # few tracks fit a beep at all, so its cohort says little of the best that may
_LEAST_PEAK_SHARE = 0.15  # prints that are sharp with no peaks behind them have only found a rhythm
LEAST_TRACKS_FOR_COHORT = 24


@dataclass(frozen=True)
class VerdictWeights:
    slope: float = 17.7
    even_score: float = 1.58  # the odds are even here
    cohort_share: float = 0.9  # the rest of the chance level is what the clip alone predicts
    size_cost: float = 1.2  # a smaller library gives a wrong track fewer chances
    penalty_weight: float = 0.26
    size_gain: float = 0.53  # in a large library the cohort is stronger, and fewer wrong tracks stand far above it
    tail_share: float = 0.4  # of the slope, below `_TAIL`: a faint best guess is right more often than a line would say
    background_weight: float = 0.75  # see `_sharpness`


@dataclass(frozen=True)
class Ranking:
    """The best distinct songs, best first, and what they were found among."""

    candidates: Sequence[Candidate]
    tracks: int
    frames: int
    is_complete: bool = False  # every stage ran, so the cohort is as strong as it gets
    parts: int = 1  # of the clip that were searched, each one more chance
    decoy_score: float = 0.0  # what the clip reaches when played backwards; measured only where there is no cohort
    backgrounds: Sequence[float] = ()  # each candidate's `Aligner.background`, once every stage has run


def log_odds(ranking: Ranking, weights: VerdictWeights) -> NDArray[np.float64]:
    """(candidates,): the natural log of each one's odds against "none of them"."""
    scores = np.array([candidate.score for candidate in ranking.candidates])
    scores = scores + weights.background_weight * _sharpness(ranking)
    penalties = np.array([candidate.shift_penalty for candidate in ranking.candidates])
    relative_scores = scores / chance_level(ranking, weights) - weights.penalty_weight * penalties
    log_size = np.log(max(ranking.frames / _USUAL_FRAMES, 1 / 128))
    for_size = log_size * (weights.size_gain if log_size > 0 else -weights.size_cost)
    odds = weights.slope * (relative_scores - weights.even_score) + for_size - np.log(ranking.parts)
    return np.maximum(odds, _TAIL + weights.tail_share * (odds - _TAIL))


def confidences(ranking: Ranking, weights: VerdictWeights) -> NDArray[np.float64]:
    """(candidates,): the probability that each is right. They add up to less than 1: the rest is "none of them"."""
    odds = log_odds(ranking, weights)
    return np.exp(odds - np.logaddexp.reduce(odds, initial=0))


def is_beyond_doubt(ranking: Ranking, weights: VerdictWeights) -> bool:
    """Whether the search can stop."""
    return bool(ranking.candidates) and log_odds(ranking, weights)[0] > max(_BEYOND_DOUBT, _MARGIN * weights.slope)


def chance_level(ranking: Ranking, weights: VerdictWeights) -> float:
    """The score that the best wrong tracks reach for this clip."""
    # The best of n chances grows as the root of log n; a new chance comes every third of a second or so.
    growth = float(np.sqrt(np.log(max(ranking.frames, 600) / 6) / np.log(_USUAL_FRAMES / 6)))
    cohort = np.sort([candidate.score for candidate in ranking.candidates])[::-1][COHORT]
    if not ranking.is_complete:
        return max(1.0, growth, float(cohort.mean()) if len(cohort) > 2 else 0.0)
    if ranking.tracks < LEAST_TRACKS_FOR_COHORT or len(cohort) < 4:
        return max(1.0, ranking.decoy_score)
    measured = float(cohort.mean()) / min(growth, 1)
    return max(_LEAST_CHANCE, weights.cohort_share * measured + (1 - weights.cohort_share) * max(growth, 1))


def _sharpness(ranking: Ranking) -> NDArray[np.float64]:
    """(candidates,): by how much each one's background stays under that of a true match with its score."""
    scores, backgrounds = np.array([candidate.score for candidate in ranking.candidates]), np.array(ranking.backgrounds)
    if not len(backgrounds):
        return np.zeros(len(scores))
    # A beat fits every track sharply, and a drone none, so the wrong tracks set the measure.
    has_cohort = ranking.tracks >= LEAST_TRACKS_FOR_COHORT and scores[COHORT].sum() > 0
    wrong_share = backgrounds[COHORT].sum() / scores[COHORT].sum() if has_cohort else _WRONG_BACKGROUND
    sharpness = (wrong_share - _TRUE_MARGIN) * scores - backgrounds
    has_peaks = np.array([candidate.peak_share >= _LEAST_PEAK_SHARE for candidate in ranking.candidates])
    return np.where(has_peaks, sharpness, np.minimum(sharpness, 0))
