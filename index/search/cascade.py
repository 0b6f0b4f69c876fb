"""The search for one clip, as stages that each cost more than the last. The caller stops when it is sure.

Every stage proposes places in tracks, and the most promising are verified by aligning the clip. Budgets are
amounts of work, not of time, so a clip gets the same answer on a busy machine as on an idle one.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hashprint.fingerprint.embedding import embed
from hashprint.fingerprint.model import Model
from hashprint.fingerprint.params import FRAMES_PER_S, HASHPRINTS
from hashprint.matching.align import PROMISING, Aligner, Candidate
from hashprint.matching.query import STEPS_PER_FRAME, Clip
from hashprint.matching.shifts import GRID, GRID_PENALTY, PLAYBACK_SHIFTS, UNSHIFTED, Shift, beyond_grid, sketched_as
from hashprint.matching.sketch_lookup import SketchTables
from index.search.searcher import Positions, Scores, Searcher
from index.search.threads import in_threads, shares

_USUAL_CLIP_FRAMES = 10 * FRAMES_PER_S
_HOUR_FRAMES = 3600 * FRAMES_PER_S
_CLEAR = 2.5  # a score that only the true track reaches
_MOST_TRACKS_AN_HOUR = 120  # in a budget: a shorter track costs no less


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
    def __init__(self, searcher: Searcher, model: Model, clip: Clip, basis: Basis, searched: NDArray[np.bool_]) -> None:
        self._searcher, self._model, self._clip, self._basis, self._searched = searcher, model, clip, basis, searched
        if basis.prints and basis.peaks:  # the clip's two analyses, side by side
            analyses: list[Callable[[], object]] = [lambda: clip.print_chance, lambda: clip.peak_chance]
            in_threads(lambda analyse: analyse(), analyses)
        self.aligners: dict[int, Aligner] = {}  # the best in each track
        self._tried: set[tuple[int, int, Shift]] = set()
        self._sketch_scores = np.full((len(GRID), len(searched)), -np.inf, np.float32)
        self._scanned = {kind: np.zeros((len(GRID), len(searched)), bool) for kind in ("prints", "peaks")}

    @property
    def candidates(self) -> dict[int, Candidate]:
        """The best candidate so far in each track that was tried, by the track's position."""
        return {position: aligner.candidate for position, aligner in self.aligners.items()}

    @property
    def has_seen_all(self) -> bool:
        """Whether every track has been scored. The graph visits only some of them."""
        return not self._basis.prints or bool(np.isfinite(self._sketch_scores[0]).all())

    @property
    def quick_stages(self) -> list[Callable[[], None]]:
        """The stages before `deep`, cheapest first.

        With one shard, the graph saves too little to be worth its misses.
        """
        graph = [self._by_graph] if len(self._searcher.shards) > 1 else []
        voting = [self._by_landmarks] if self._basis.peaks else []
        return [*graph, self._unshifted, *voting, self._shifted] if self._basis.prints else voting

    def is_same_recording(self, position: int) -> bool:
        """Whether a track that was tried is the clip's very recording, and not only the same music."""
        return self.aligners[position].is_same_recording()

    def deep(self) -> None:
        """Scans in full as much as the budget allows: all of a small library unshifted, and the likelier shifts."""
        # A longer clip costs more to scan, and its sketches rank the tracks better.
        share = min(1, _USUAL_CLIP_FRAMES / self._clip.frames) ** 2
        self._scan_both(hours_unshifted=20, hours_of_prints=60 * share, hours_of_peaks=100 * share)

    def exact(self) -> None:
        """Scans every track at every shift, with no pre-filter."""
        if self._basis.prints:
            self._sketch_scores[:] = 0
        self._scan_both(hours_unshifted=np.inf, hours_of_prints=np.inf, hours_of_peaks=np.inf)

    def try_near(self, position: int, estimate: Shift) -> None:
        """Tries one track at the shifts that a rough estimate may stand for, unless the grid has those."""
        places = []
        for shift in beyond_grid(estimate):
            scores, starts = self._searcher.scan_prints(np.array([position]), self._clip.words(shift, every=2))
            places.append(_Place(float(scores[0]), position, float(starts[0]), shift))
        if places:
            self._verify([max(places)], 1)
            self.aligners[position].refine()

    def widen(self, count: int) -> None:
        """Tries `count` more tracks, for a result that has too few matches to list."""
        untried = self._searched.copy()
        untried[list(self.aligners)] = False
        scan = self._scan_prints if self._basis.prints else self._scan_peaks
        self._verify(scan({0: np.flatnonzero(untried)[:count]}), count)

    def _by_graph(self) -> None:
        self._verify(self._scan_prints({0: self._nearest_in_graph(8)}), 5)
        self._refine(1)

    def _by_landmarks(self) -> None:
        self._verify(self._voted(6), 6)
        self._refine(1)

    def _unshifted(self) -> None:
        """Scans the sketches at two phases, then the prints of a few tracks, and of more if none is a clear match."""
        phases = [self._clip.sketch(UNSHIFTED, late_frames=late) for late in (0, HASHPRINTS.sketch_frames // 2)]
        self._sketch_scores[0] = self._searcher.scan_sketches(SketchTables(phases)).max(axis=0)
        for hours in (0.5, 3):
            self._verify(self._scan_prints(self._most_promising("prints", hours=hours)), 5)
            self._refine(1)
            if any(candidate.score > _CLEAR for candidate in self.candidates.values()):
                break

    def _shifted(self) -> None:
        stand_ins = {row: sketched_as(GRID[row]) for row in range(1, len(GRID))}
        shifts = sorted(set().union(*stand_ins.values()))
        scores = self._searcher.scan_sketches(SketchTables([self._clip.sketch(shift) for shift in shifts]))
        for row, theirs in stand_ins.items():
            self._sketch_scores[row] = scores[list(map(shifts.index, theirs))].max(axis=0) - GRID_PENALTY[row]
        self._verify(self._scan_prints(self._most_promising("prints", hours=8)), 8)
        self._refine(4)

    def _scan_both(self, *, hours_unshifted: float, hours_of_prints: float, hours_of_peaks: float) -> None:
        if self._basis.prints:
            self._verify(self._scan_prints(self._most_promising("prints", hours=hours_unshifted, shifts=1)), 6)
            self._verify(self._scan_prints(self._most_promising("prints", hours=hours_of_prints)), 12)
        if self._basis.peaks:
            self._verify(self._scan_peaks(self._most_promising("peaks", hours=hours_unshifted, shifts=1)), 8)
            # Another key means another performance, whose peaks lie elsewhere.
            self._verify(
                self._scan_peaks(self._most_promising("peaks", hours=hours_of_peaks, shifts=PLAYBACK_SHIFTS)), 12
            )
        self._refine(14)

    def _nearest_in_graph(self, count: int) -> Positions:
        vectors = embed(self._clip.sketch(UNSHIFTED), self._model.projection, 1)[0]
        if not len(vectors):
            return np.zeros(0, np.intp)
        nearest = _best(self._searcher.similarity(vectors) * self._searched, count + len(self._searcher.shards))
        self._scanned["prints"][0, nearest] = True
        return nearest

    def _voted(self, count: int) -> list[_Place]:
        places = []
        for late_steps in range(STEPS_PER_FRAME):
            votes, starts = self._searcher.votes(self._clip.landmarks(late_steps))
            for position in _best(votes * self._searched, count).tolist():
                start_frame = float(starts[position] - late_steps / STEPS_PER_FRAME)
                places.append(_Place(float(votes[position]), position, start_frame, UNSHIFTED))
        return places

    def _most_promising(self, kind: str, *, hours: float, shifts: int = len(GRID)) -> dict[int, Positions]:
        """Positions by row of `GRID`: the best tracks by sketch not yet scanned at that shift, up to `hours` in all."""
        scores = self._sketch_scores[:shifts] if self._basis.prints else np.zeros((1, len(self._searched)))
        is_open = np.isfinite(scores) & self._searched & ~self._scanned[kind][: len(scores)]
        pairs = np.flatnonzero(is_open)
        shortfalls = -scores.ravel()[pairs]
        if np.isfinite(hours) and len(pairs) > (enough := int(hours * _MOST_TRACKS_AN_HOUR)):
            best = np.sort(np.argpartition(shortfalls, enough)[:enough])
            pairs, shortfalls = pairs[best], shortfalls[best]
        rows, positions = np.divmod(pairs[np.argsort(shortfalls, kind="stable")], len(self._searched))
        frames = self._searcher.frames[positions]
        taken = np.cumsum(frames) - frames < hours * _HOUR_FRAMES
        rows, positions = rows[taken], positions[taken]
        self._scanned[kind][rows, positions] = True
        return {int(row): positions[rows == row] for row in np.unique(rows)}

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


def _best(scores: NDArray[np.number], count: int) -> Positions:
    """The positions of the `count` highest scores above 0."""
    positions = np.flatnonzero(scores > 0)
    return positions[np.argsort(-scores[positions], kind="stable")[:count]]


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
