"""The searches that align a clip with tracks by DTW: for another performance, and for a hummed melody."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from hashprint.fingerprint.params import FRAMES_PER_S
from hashprint.matching.dtw import ROWS_PER_S, Part, key_semitones
from hashprint.matching.shifts import Shift
from index.results import Kind
from index.search.fusion import Location, Proposal
from index.search.searcher import Positions, Searcher

PROPOSED_TRACKS = 10

_MOST_ALIGNED_S = 20 * 3600  # of a larger library, only the tracks that a coarse alignment puts first
_KEY_CHANGE_COST = 0.02  # for a part of a long clip that is in another key than the rest
_USUAL_RANGE = (-0.25, 0.7)  # of its log: a track unlike any that the weights were fitted on must not win by them
_COHORT = slice(3, 12)  # of all pairs of track and key; those above may be the true track in neighbouring keys


@dataclass(frozen=True)
class AlignedKind:
    """benchmarks/fit/alignment.py fits the weights again."""

    kind: Kind
    prints: str
    trait_weights: tuple[float, ...]  # from a track's traits to the log of how well it fits any clip
    odds_weights: tuple[float, ...]  # from the columns of `evidence` to log odds


PERFORMANCE = AlignedKind(
    "performance",
    "chroma",
    trait_weights=(0.018, 0.042, 0.328, 0.07, -0.255, -0.053, 0.197, 0.12),
    odds_weights=(12.84, 4.21, -9.9, 0.72, 2.19, -1.85, -6.62, -0.3, 0.23, -0.32, 0.49),
)
MELODY = AlignedKind(
    "melody",
    "melody",
    trait_weights=(1.977, 0.0, 0.831, -0.156, 0.07, 0.101, -0.272, -0.502),
    odds_weights=(31.95, -2.37, -17.93, 2.81, 8.38, -6.78, -4.92, 1.99, 0.64, 0.48, 2.39),
)


class Alignment:
    """One clip, aligned with the tracks that are `searched`."""

    def __init__(
        self,
        searcher: Searcher,
        kind: AlignedKind,
        parts: Sequence[Part],
        searched: NDArray[np.bool_],
        *,
        tuning_semitones: float = 0.0,
        exact: bool = False,
    ) -> None:
        self._searcher, self.kind, self.parts, self._tuning_semitones = searcher, kind, parts, tuning_semitones
        self._tracks = int(searched.sum())
        self._usual = usual_scores(searcher.column(f"{kind.prints}_traits"), kind)
        self.positions = np.flatnonzero(searched) if exact else self._prefilter(np.flatnonzero(searched))
        self.raw_scores = np.array([searcher.align(kind.prints, part, self.positions) for part in parts])
        self._scores = self.raw_scores.max(axis=3) / self._usual[self.positions, None]  # (parts, tracks, keys)

    @property
    def length_s(self) -> float:
        return sum(len(part.skips) for part in self.parts) / ROWS_PER_S

    def best_tracks(self, count: int) -> list[int]:
        """Their positions, best first."""
        return self.positions[np.argsort(-track_scores(self._scores), kind="stable")[:count]].tolist()

    def proposals(self, recording_scores: Mapping[int, float]) -> list[Proposal]:
        """The best tracks. `recording_scores` are what the search for the recording gave them, by position."""
        positions = self.positions.tolist()
        as_recordings = np.array([recording_scores.get(position, 0) for position in positions])
        odds = evidence(self._scores, as_recordings, self.length_s, self._tracks) @ self.kind.odds_weights
        best = np.argsort(-odds, kind="stable")[:PROPOSED_TRACKS]
        return [Proposal(positions[at], float(odds[at]), partial(self.locate, positions[at])) for at in best]

    def locate(self, position: int) -> Location:
        """Where the part that fits best lies in a track that was aligned."""
        scores = self.raw_scores[:, np.searchsorted(self.positions, position)]
        key = int(scores.max(axis=2).mean(axis=0).argmax())
        number, tempo = np.unravel_index(scores[:, key].argmax(), scores[:, key].shape)
        part = self.parts[int(number)]
        path = part.path(self._searcher.rows(self.kind.prints, position), key, int(tempo))
        tuning_semitones = self._tuning_semitones - float(self._searcher.rows("tuning", position)[0])
        shift = Shift(_tempo_along(path, part), float(key_semitones(key, len(part.keys))) + tuning_semitones)
        return Location(self.kind.kind, part.first_row / ROWS_PER_S, float(path[0]) / ROWS_PER_S, shift)

    def _prefilter(self, positions: Positions) -> Positions:
        lengths_s = self._searcher.frames[positions] / FRAMES_PER_S
        if lengths_s.sum() <= _MOST_ALIGNED_S:
            return positions
        coarse = sum(
            self._searcher.align_coarsely(self.kind.prints, part) for part in self.parts[:: 1 + len(self.parts) // 4]
        )
        order = np.argsort(-(coarse / self._usual)[positions], kind="stable")
        return np.sort(positions[order[: max(np.searchsorted(lengths_s[order].cumsum(), _MOST_ALIGNED_S), 32)]])


def usual_scores(traits: NDArray[np.float32], kind: AlignedKind) -> NDArray[np.float64]:
    """(tracks,): how well each fits any clip, against a typical song. Scores are divided by it."""
    return np.exp((kind.trait_weights[0] + traits @ kind.trait_weights[1:]).clip(*_USUAL_RANGE))


def track_scores(scores: NDArray[np.float64]) -> NDArray[np.float64]:
    """(tracks,), from (parts, tracks, keys): the mean over the parts in the best key, which a part may leave."""
    return np.maximum(scores, scores.max(axis=2, keepdims=True) - _KEY_CHANGE_COST).mean(axis=0).max(axis=1)


def evidence(
    scores: NDArray[np.float64], as_recordings: NDArray[np.float64], length_s: float, tracks: int
) -> NDArray[np.float64]:
    """(tracks, odds weights): what the log odds are made from.

    Chance is measured on pairs of track and key, so that even a library of one track has a cohort.
    """
    pairs = np.sort(scores.mean(axis=0), axis=None)[::-1].clip(0)
    cohort, median, length = pairs[_COHORT].mean(), np.median(pairs), np.log(length_s / 15)
    own = track_scores(scores)
    lead = (own - cohort) / (cohort + 0.05)
    shared = np.array([1, cohort, median, length, np.log(tracks), 1 / tracks])
    columns = lead, lead * length, lead / tracks, own, as_recordings.clip(0.8, 2) - 0.8
    return np.column_stack([*columns, np.tile(shared, (len(own), 1))])


def _tempo_along(path: NDArray[np.intp], part: Part) -> float:
    """Leaves out the skips, which are pauses that the clip cut short."""
    steps = np.diff(path)[~part.skips[1:]]
    slope = steps.mean() if part.skips.any() else np.polyfit(np.arange(len(path)), path, 1)[0]
    return float(np.clip(slope, 0.4, 2.5))
