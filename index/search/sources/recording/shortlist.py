"""The pairs of track and shift that a search has ranked, and which of them it has scanned in full."""

import numpy as np
from numpy.typing import NDArray

from hashprint.fingerprint.params import FRAMES_PER_S
from hashprint.matching.shifts import GRID
from index.search import budgets
from index.search.searcher import Positions

_HOUR_FRAMES = 3600 * FRAMES_PER_S


class Shortlist:
    def __init__(self, frames: NDArray[np.int64]) -> None:
        """`frames` has each track's length, by position."""
        self._frames = frames
        self._pairs, self._scores = np.zeros(0, np.int64), np.zeros(0)
        self._taken = {kind: np.zeros(0, np.int64) for kind in ("prints", "peaks")}

    def add(self, rows: NDArray[np.integer] | int, positions: Positions, scores: NDArray[np.floating] | float) -> None:
        """Ranks tracks at rows of `GRID`; the three are broadcast together. A pair keeps its first score."""
        rows, positions, scores = map(np.ravel, np.broadcast_arrays(rows, positions, scores))
        self._pairs, firsts = np.unique(np.r_[self._pairs, rows * len(self._frames) + positions], return_index=True)
        self._scores = np.r_[self._scores, scores][firsts]

    def take(self, kind: str, *, hours: float, shifts: int = len(GRID)) -> dict[int, Positions]:
        """Positions by row of `GRID`: the best pairs not yet taken for that kind of scan, up to `hours` in all."""
        is_open = (self._pairs < shifts * len(self._frames)) & ~np.isin(self._pairs, self._taken[kind])
        pairs = self._pairs[is_open][np.argsort(-self._scores[is_open], kind="stable")]
        frames = self._frames[pairs % len(self._frames)]
        is_afforded = np.cumsum(frames) - frames < hours * _HOUR_FRAMES
        pairs = pairs[is_afforded & (np.arange(len(pairs)) < hours * budgets.TRACKS_AN_HOUR)]
        self._taken[kind] = np.r_[self._taken[kind], pairs]
        rows, positions = np.divmod(pairs, len(self._frames))
        return {int(row): positions[rows == row] for row in np.unique(rows)}
