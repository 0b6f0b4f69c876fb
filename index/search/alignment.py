"""The searches that align a clip with tracks by DTW: for another performance, and for a hummed melody."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from hashprint.fingerprint.traits import usual_scores
from hashprint.matching.dtw import ROWS_PER_S, ClipPart, key_semitones
from hashprint.matching.path_checks import check_path
from hashprint.matching.shifts import Shift
from index.candidates.linear import OutlineScan
from index.results import Kind
from index.search.fusion import Location, Proposal
from index.search.searcher import Positions, Searcher

PROPOSED_TRACKS = 10

_MOST_ALIGNED_HOURS, _FINALISTS = 20, 24  # of more hours than that, only so many tracks are aligned in every key
_SHORTLISTED = 800  # pairs of track and key, by their outlines, for up to 10,000 tracks
_MOST_CHECKED_PARTS = 5
_MOST_FITTED_TRACKS = 700  # the odds' term for a library's size is not extrapolated
_KEY_CHANGE_COST = 0.02  # for a part of a long clip that is in another key than the rest
_COHORT = slice(3, 12)  # of all pairs of track and key; those above may be the true track in neighbouring keys


@dataclass(frozen=True)
class AlignedKind:
    """benchmarks/fit/alignment.py fits the weights again."""

    kind: Kind
    prints: str
    trait_weights: tuple[float, ...]  # from a track's traits to the log of how well it fits any clip
    odds_weights: tuple[float, ...]  # from the columns of `evidence` to log odds


# fmt: off
PERFORMANCE = AlignedKind(
    "performance", "chroma", (0.225, 0.03, 0.414, 0.14, -0.155, -0.094, 0.078, 0.1),
    (6.99, 5.69, 2.27, 4.68, 4.35, 5.49, 4.72, -2.32, 4.54, 4.08, -2.19, 1.98, -8.33, -4.22, 0.39, 0.88, 2.45),
)
MELODY = AlignedKind(
    "melody", "melody", (1.752, 0.0, 0.833, -0.04, 0.01, 0.032, -0.115, -0.387),
    (11.85, 8.54, 0.0, 9.66, 8.62, -4.75, 0.0, -5.65, 0.0, 0.37, 0.88, 0.37, -12.23, -0.32, 1.84, 1.12, 3.62),
)
# fmt: on


class ClipAlignment:
    """One clip, aligned with the tracks that are `searched`."""

    def __init__(
        self,
        searcher: Searcher,
        kind: AlignedKind,
        parts: Sequence[ClipPart],
        searched: NDArray[np.bool_],
        *,
        tuning_semitones: float = 0.0,
        doubt: float = 0.0,
        exact: bool = False,
    ) -> None:
        """`doubt` is taken from every log odds: how unlikely the clip is to be of this kind at all."""
        self.doubt = doubt
        self._searcher, self.kind, self.parts, self._tuning_semitones = searcher, kind, parts, tuning_semitones
        self._tracks = int(searched.sum())
        self.positions = np.flatnonzero(searched) if exact else self._prefilter(searched)
        self.raw_scores = np.array([searcher.align(kind.prints, part, self.positions) for part in parts])
        self._scores = self.raw_scores.max(axis=3) / self._usual(self.positions)[:, None]  # (parts, tracks, keys)
        self._paths: dict[tuple[int, int], tuple[int, NDArray[np.intp]]] = {}

    @property
    def length_s(self) -> float:
        return sum(len(part.skips) for part in self.parts) / ROWS_PER_S

    def best_tracks(self, count: int) -> list[int]:
        """Their positions, best first."""
        return self.positions[np.argsort(-track_scores(self._scores), kind="stable")[:count]].tolist()

    def proposals(self, recording_scores: Mapping[int, float]) -> list[Proposal]:
        """The best tracks. `recording_scores` are what the search for the recording gave them, by position."""
        best = self.best_tracks(PROPOSED_TRACKS)
        checks = np.array([self.check(position) for position in best])
        as_recordings = np.array([recording_scores.get(position, 0) for position in best])
        at = np.searchsorted(self.positions, best)
        odds = evidence(self._scores, at, checks, as_recordings, self.length_s, self._tracks) @ self.kind.odds_weights
        return [
            Proposal(*pair, partial(self.locate, pair[0]))
            for pair in zip(best, (odds - self.doubt).tolist(), strict=True)
        ]

    def check(self, position: int) -> NDArray[np.float64]:
        """(CHECKS,): the further measures of a track that was aligned, over a few of the clip's parts."""
        track, melody = (self._searcher.rows(name, position) for name in (self.kind.prints, "melody"))
        numbers = range(len(self.parts))[:: -(-len(self.parts) // _MOST_CHECKED_PARTS)]
        return np.mean([check_path(self.parts[n], *self._path(position, n), track, melody) for n in numbers], axis=0)

    def locate(self, position: int) -> Location:
        """Where the part that fits best lies in a track that was aligned."""
        scores = self._scores[:, np.searchsorted(self.positions, position)]
        number = int(scores[:, scores.mean(axis=0).argmax()].argmax())
        part, (key, path) = self.parts[number], self._path(position, number)
        tuning_semitones = self._tuning_semitones - float(self._searcher.rows("tuning", position)[0])
        shift = Shift(_tempo_along(path, part), float(key_semitones(key, len(part.keys))) + tuning_semitones)
        return Location(self.kind.kind, part.first_row / ROWS_PER_S, float(path[0]) / ROWS_PER_S, shift)

    def _path(self, position: int, number: int) -> tuple[int, NDArray[np.intp]]:
        """The key that suits the whole clip, and the path of one part in it."""
        if (position, number) not in self._paths:
            scores = self.raw_scores[:, np.searchsorted(self.positions, position)]
            key = int(scores.max(axis=2).mean(axis=0).argmax())
            track = self._searcher.rows(self.kind.prints, position)
            self._paths[position, number] = key, self.parts[number].path(track, key, int(scores[number, key].argmax()))
        return self._paths[position, number]

    def _prefilter(self, searched: NDArray[np.bool_]) -> Positions:
        """The tracks to align in every key. Of a large library, the best in the keys that their outlines suggest."""
        searcher, parts, prints = self._searcher, self.parts[:: 1 + len(self.parts) // 4], self.kind.prints
        if searcher.hours(searched) <= _MOST_ALIGNED_HOURS:
            return np.flatnonzero(searched)
        scan = OutlineScan(prints, tuple(part.outline() for part in parts), self.kind.trait_weights)
        count = round(_SHORTLISTED * np.clip(np.sqrt(self._tracks / 10_000), 1, 3))
        _, keys, positions = searcher.best(scan, count, searched)
        if not len(positions):
            return np.flatnonzero(searched)[:_FINALISTS]
        scores = sum(searcher.align_in_keys(prints, part, positions, keys) for part in parts) / self._usual(positions)
        ranked = dict.fromkeys(positions[np.argsort(-scores, kind="stable")].tolist())
        return np.sort(list(ranked)[:_FINALISTS])

    def _usual(self, positions: Positions) -> NDArray[np.float64]:
        return usual_scores(self._searcher.column(f"{self.kind.prints}_traits", positions), self.kind.trait_weights)


def track_scores(scores: NDArray[np.float64]) -> NDArray[np.float64]:
    """(tracks,), from (parts, tracks, keys): the mean over the parts in the best key, which a part may leave."""
    return np.maximum(scores, scores.max(axis=2, keepdims=True) - _KEY_CHANGE_COST).mean(axis=0).max(axis=1)


def evidence(
    scores: NDArray[np.float64],
    best: NDArray[np.intp],
    checks: NDArray[np.float64],
    as_recordings: NDArray[np.float64],
    length_s: float,
    tracks: int,
) -> NDArray[np.float64]:
    """(best, odds weights): what the log odds of those tracks are made from. `scores` is (parts, tracks, keys).

    Chance is measured on pairs of track and key, so that even a library of one track has a cohort.
    """
    pairs = np.sort(scores.mean(axis=0), axis=None)[::-1].clip(0)
    cohort, length = pairs[_COHORT].mean(), np.log(length_s / 15)
    lead = (track_scores(scores[:, best]) - cohort) / (cohort + 0.05)
    own = np.column_stack([lead, checks])
    above_others = own - np.median(own, axis=0)
    shared = np.tile([1, cohort, length, np.log(min(tracks, _MOST_FITTED_TRACKS)), 1 / tracks], (len(best), 1))
    # Clear music uses the same notes as much else, so that check counts only against other tracks.
    by_length = length * above_others[:, [0, 1]]
    return np.column_stack(
        [lead, checks[:, [0, 2]], above_others, by_length, lead / tracks, as_recordings.clip(0.8, 2) - 0.8, shared]
    )


def _tempo_along(path: NDArray[np.intp], part: ClipPart) -> float:
    """Leaves out the skips, which are pauses that the clip cut short."""
    steps = np.diff(path)[~part.skips[1:]]
    slope = steps.mean() if part.skips.any() else np.polyfit(np.arange(len(path)), path, 1)[0]
    return float(np.clip(slope, 0.4, 2.5))
