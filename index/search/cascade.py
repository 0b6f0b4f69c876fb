"""The search for one clip, as stages that each cost more than the last. The caller stops when it is sure.

Every stage proposes places in tracks, and the most promising are verified by aligning the clip. Budgets are
amounts of work, not of time, so a clip gets the same answer on a busy machine as on an idle one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features
from hashprint.fingerprint.params import FRAMES_PER_S, HASHPRINTS
from hashprint.matching.align import CLEAR, PROMISING, Aligner, Candidate
from hashprint.matching.query import STEPS_PER_FRAME, Clip
from hashprint.matching.shifts import GRID, GRID_PENALTY, PLAYBACK_SHIFTS, UNSHIFTED, Shift, beyond_grid, sketched_as
from hashprint.matching.sketch_lookup import SketchTables
from index.candidates.best import Scan
from index.candidates.landmark_table import LandmarkVotes
from index.candidates.linear import SketchScan
from index.candidates.lists import ListScan
from index.search.searcher import Positions, Scores, Searcher
from index.search.shortlist import Shortlist
from index.workers.threads import in_threads, shares

_USUAL_CLIP_FRAMES = 10 * FRAMES_PER_S
_MOST_UNFILTERED_HOURS = 30
_LEAST_ROUTED_FRAMES = 5 * FRAMES_PER_S
_NEAREST_SHARE, _WIDER_SHARE, _SHIFTED_SHARE = 0.01, 0.06, 0.04  # of all places, that the inverted lists lead to
_FULL_SHARE_HOURS = 700  # in a larger library those shares shrink, so that a search grows more slowly than it does
_MOST_GROWTH = 3  # of the budgets that grow with the root of a larger library's size
_UNSHIFTED_PAIRS, _SHIFTED_PAIRS, _VOTED_TRACKS = 3000, 600, 200


@dataclass(frozen=True)
class Basis:
    """Which stored arrays a method uses."""

    prints: bool
    peaks: bool


class _Place(NamedTuple):
    score: float
    position: int
    start_frame: float
    shift: Shift


class Cascade:
    def __init__(self, searcher: Searcher, clip: Clip, basis: Basis, searched: NDArray[np.bool_]) -> None:
        self._searcher, self._clip, self._basis, self._searched = searcher, clip, basis, searched
        if basis.prints and basis.peaks:  # the clip's two analyses, side by side
            analyses: list[Callable[[], object]] = [lambda: clip.peak_chance, lambda: clip.print_chance]
            in_threads(lambda analyse: analyse(), analyses)
        self.aligners: dict[int, Aligner] = {}  # the best in each track
        self._tried: set[tuple[int, int, Shift]] = set()
        self._shortlist = Shortlist(searcher.frames)
        self._hours = searcher.hours(searched)
        self._is_large = self._hours > _MOST_UNFILTERED_HOURS
        self._growth = float(np.clip(self._hours / _FULL_SHARE_HOURS, 1, _MOST_GROWTH**2)) ** 0.5
        self._voted = np.zeros(0, np.intp)

    @property
    def candidates(self) -> dict[int, Candidate]:
        """The best candidate so far in each track that was tried, by the track's position."""
        return {position: aligner.candidate for position, aligner in self.aligners.items()}

    @property
    def quick_stages(self) -> list[Callable[[], None]]:
        """The stages before `deep`, cheapest first. A small library is scanned as quickly as it is pre-filtered."""
        if not self._basis.prints:
            return [self._by_landmarks]
        if not self._is_large:
            return [self._unshifted, self._shifted]
        if self._has_lists:
            return [self._by_nearest_lists, self._by_more_lists, self._shifted, self._unshifted]
        # Format 1 pairs each peak four times. With one pair, scanning the peaks of more tracks finds more.
        voting = [self._by_landmarks] if self._basis.peaks and self._searcher.graph is None else []
        return [self._unshifted, *voting, self._shifted]

    def is_same_recording(self, position: int) -> bool:
        """Whether a track that was tried is the clip's very recording, and not only the same music."""
        return self.aligners[position].is_same_recording()

    def deep(self) -> None:
        """Scans in full as much as the budget allows: all of a small library unshifted, and the likelier shifts."""
        # A longer clip costs more to scan, and its sketches rank the tracks better.
        share = min(1, _USUAL_CLIP_FRAMES / self._clip.frames) ** 2
        if not self._basis.prints and self._is_large:
            self._shortlist_unshifted(self._every_sketch())
        elif not self._basis.prints:
            self._shortlist.add(0, np.flatnonzero(self._searched), 0)
        if self._is_large and self._basis.peaks:
            self._verify(self._scan_peaks({0: self._voted[: round(_VOTED_TRACKS * share)]}), 6)
            # Under loud voices sketches rank a track poorly, and only its peaks will do.
            self._verify(self._scan_peaks(self._shortlist.take("peaks", hours=120 * share * self._growth, shifts=1)), 8)
            self._scan_both(hours_unshifted=10, hours_of_prints=50 * share, hours_of_peaks=20 * share)
        else:
            self._scan_both(hours_unshifted=20, hours_of_prints=60 * share, hours_of_peaks=100 * share)

    def exact(self) -> None:
        """Scans every track at every shift, with no pre-filter."""
        self._shortlist.add(
            np.arange(len(GRID) if self._basis.prints else 1)[:, None], np.flatnonzero(self._searched), 0
        )
        self._scan_both(hours_unshifted=np.inf, hours_of_prints=np.inf, hours_of_peaks=np.inf)

    def try_near(self, position: int, estimate: Shift) -> None:
        """Tries one track at the shifts that a rough estimate may stand for, unless the grid has those."""
        places = []
        for shift in beyond_grid(estimate):
            scores, starts = self._searcher.scan_prints(np.array([position]), self._clip.words(shift, every=2))
            places.append(_Place(float(scores[0]), position, float(starts[0]), shift))
        if places:
            before = dict(self.aligners)
            self._verify([max(places)], 1)
            self.aligners[position].refine()
            # So free a search flatters wrong tracks, which would raise the chance level for a faint true one.
            if position != max(self.aligners, key=lambda each: _penalised_score(self.aligners[each])):
                self.aligners = before

    def widen(self, count: int) -> None:
        """Tries `count` more tracks, for a result that has too few matches to list."""
        untried = self._searched.copy()
        untried[list(self.aligners)] = False
        scan = self._scan_prints if self._basis.prints else self._scan_peaks
        self._verify(scan({0: np.flatnonzero(untried)[:count]}), count)

    def _by_nearest_lists(self) -> None:
        self._rank_unshifted(self._proposed(self._phases, 32, [_NEAREST_SHARE] * 2), (0.5,))

    def _by_more_lists(self) -> None:
        self._rank_unshifted(self._proposed(self._phases, 200, [_WIDER_SHARE] * 2), (0.5, 3))

    def _unshifted(self) -> None:
        self._rank_unshifted(self._every_sketch(), (0.5, 3))

    def _every_sketch(self) -> Positions:
        return self._proposed(self._phases, round(_UNSHIFTED_PAIRS * self._growth))

    def _shortlist_unshifted(self, positions: Positions) -> None:
        self._shortlist.add(0, positions, self._searcher.scan_sketches(positions, self._phase_tables).max(axis=0))

    def _rank_unshifted(self, positions: Positions, budgets_hours: tuple[float, ...]) -> None:
        """Scans these tracks' sketches, then the prints of a few, and of more if none is a clear match."""
        self._shortlist_unshifted(positions)
        for hours in budgets_hours:
            self._verify(self._scan_prints(self._shortlist.take("prints", hours=hours, shifts=1)), 5)
            self._refine(1)
            if any(candidate.score > CLEAR for candidate in self.candidates.values()):
                break

    def _shifted(self) -> None:
        stand_ins = {row: sketched_as(GRID[row]) for row in range(1, len(GRID))}
        shifts = sorted(set().union(*stand_ins.values()))
        sketches = [self._clip.sketch(shift) for shift in shifts]
        # Each sketch at the track's own pitch stands for the widest range of tempos, so fits it least.
        shares = [_SHIFTED_SHARE * (1 if shift.pitch_semitones else 3) for shift in shifts]
        positions = self._proposed(sketches, _SHIFTED_PAIRS, shares)
        scores = self._searcher.scan_sketches(positions, SketchTables(sketches))
        by_row = np.array([scores[list(map(shifts.index, theirs))].max(axis=0) for theirs in stand_ins.values()])
        self._shortlist.add(np.arange(1, len(GRID))[:, None], positions, by_row - GRID_PENALTY[1:, None])
        self._verify(self._scan_prints(self._shortlist.take("prints", hours=8)), 8)
        self._refine(4)

    def _by_landmarks(self) -> None:
        votes = LandmarkVotes([self._clip.landmarks(late_steps) for late_steps in range(STEPS_PER_FRAME)])
        self._voted = self._searcher.best(votes, _VOTED_TRACKS, self._searched).positions
        self._verify(self._scan_peaks({0: self._voted[:12]}), 6)
        self._refine(1)

    @cached_property
    def _has_lists(self) -> bool:
        """Whether the lists can lead to the clip: format 1 has none, and a clip needs a few windows."""
        return self._searcher.graph is not None and self._clip.frames >= _LEAST_ROUTED_FRAMES

    @cached_property
    def _phases(self) -> list[Features]:
        """The unshifted sketch, from the clip's start and from half a word later."""
        return [self._clip.sketch(UNSHIFTED, late_frames=late) for late in (0, HASHPRINTS.sketch_frames // 2)]

    @cached_property
    def _phase_tables(self) -> SketchTables:
        return SketchTables(self._phases)

    def _proposed(self, sketches: list[Features], count: int, shares: list[float] | None = None) -> Positions:
        """The tracks of the `count` best pairs of track and sketch. With `shares` of all places, the lists are used."""
        if not self._is_large:
            return np.flatnonzero(self._searched)
        graph, thinning = self._searcher.graph, min(1, _FULL_SHARE_HOURS / self._hours) ** 0.25
        scan: Scan
        if graph and shares and self._has_lists:
            scan = ListScan(graph, sketches, [share * thinning for share in shares])
        else:
            scan = SketchScan(SketchTables(sketches))
        return np.unique(self._searcher.best(scan, count, self._searched).positions)

    def _scan_both(self, *, hours_unshifted: float, hours_of_prints: float, hours_of_peaks: float) -> None:
        if self._basis.prints:
            self._verify(self._scan_prints(self._shortlist.take("prints", hours=hours_unshifted, shifts=1)), 6)
            self._verify(self._scan_prints(self._shortlist.take("prints", hours=hours_of_prints)), 12)
        if self._basis.peaks:
            self._verify(self._scan_peaks(self._shortlist.take("peaks", hours=hours_unshifted, shifts=1)), 8)
            # Another key means another performance, whose peaks lie elsewhere.
            self._verify(
                self._scan_peaks(self._shortlist.take("peaks", hours=hours_of_peaks, shifts=PLAYBACK_SHIFTS)), 12
            )
        self._refine(14)

    def _scan_prints(self, wanted: dict[int, Positions]) -> list[_Place]:
        words = {row: self._clip.words(GRID[row], every=2 if self._clip.frames > 80 else 1) for row in wanted}
        return _scanned(wanted, lambda row, positions: self._searcher.scan_prints(positions, words[row]))

    def _scan_peaks(self, wanted: dict[int, Positions]) -> list[_Place]:
        salience = {row: self._clip.as_in_track(self._clip.salience, GRID[row]) for row in wanted}
        return _scanned(wanted, lambda row, positions: self._searcher.scan_peaks(positions, salience[row]))

    def _verify(self, places: list[_Place], count: int) -> None:
        """Aligns the clip at the best places of `count` tracks, and at no more than two in a track."""
        verified: dict[int, int] = {}
        for _, position, start_frame, shift in sorted(places, reverse=True):
            if position not in verified and len(verified) == count:
                break
            verified[position] = verified.get(position, 0) + 1
            key = position, round(start_frame / 2), shift
            if verified[position] <= 2 and key not in self._tried:
                self._tried.add(key)
                prints = self._searcher.prints(position) if self._basis.prints else None
                peaks = self._searcher.peaks(position) if self._basis.peaks else None
                aligner = Aligner(self._clip, prints, peaks, start_frame, shift)
                rival = self.aligners.get(position, aligner)
                if rival.is_refined:
                    aligner.refine()
                self.aligners[position] = max(rival, aligner, key=_penalised_score)

    def _refine(self, count: int) -> None:
        """Refines the best `count` candidates, and any other that might overtake them."""
        for rank, aligner in enumerate(sorted(self.aligners.values(), key=_penalised_score, reverse=True)):
            if rank < count or aligner.candidate.score > PROMISING:
                aligner.refine()


def _penalised_score(aligner: Aligner) -> float:
    return aligner.candidate.penalised_score


def _scanned(
    wanted: dict[int, Positions], scan: Callable[[int, Positions], tuple[Scores, NDArray[np.int64]]]
) -> list[_Place]:
    tasks = [(row, share) for row, positions in wanted.items() if len(positions) for share in shares(positions)]
    places = []
    for (row, positions), (scores, starts) in zip(tasks, in_threads(lambda task: scan(*task), tasks), strict=True):
        for best in np.argsort(-scores)[:16]:
            places.append(
                _Place(scores[best] - GRID_PENALTY[row], int(positions[best]), float(starts[best]), GRID[row])
            )
    return places
