"""The Viterbi search over every way to cut the tiles into tracks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from cython_ext.viterbi import accumulate
from hashprint.arrays import Features
from hashprint.mixes.costs import FORBIDDEN, mirrored

Totals = NDArray[np.float64]  # (states, tiles + 1)


@dataclass(frozen=True)
class Problem:
    """State k has finished k tracks. With a single state, tracks are not counted."""

    tracks: Features  # [end, length]
    boundaries: Features  # [state, gap]: the score for reaching that state there, or FORBIDDEN

    @property
    def step(self) -> int:
        return int(len(self.boundaries) > 1)

    def totals(self, *, summed: bool) -> Totals:
        """The best score of all cuts that reach each state and gap, or the log of their summed likelihood."""
        boundaries = np.ascontiguousarray(self.boundaries, np.float64)
        return accumulate(np.ascontiguousarray(self.tracks), boundaries, FORBIDDEN, summed)


def best_cut(problem: Problem) -> list[int] | None:
    """The gaps, in tiles, between the tracks of the best cut, or None if no cut is allowed."""
    totals = problem.totals(summed=False)
    state, end = totals.shape[0] - 1, totals.shape[1] - 1
    if totals[state, end] < FORBIDDEN / 2:
        return None
    gaps = []
    while end:
        state -= problem.step
        lengths = np.arange(1, min(end + 1, problem.tracks.shape[1]))
        end -= int(lengths[np.argmax(totals[state, end - lengths] + problem.tracks[end, lengths])])
        gaps.append(end)
    return gaps[-2::-1]


def log_evidence(problem: Problem) -> float:
    return float(problem.totals(summed=True)[-1, -1])


def posterior(problem: Problem) -> NDArray[np.float64]:
    """For each gap, the chance that a track ends there."""
    forward = problem.totals(summed=True)
    backward = Problem(mirrored(problem.tracks), problem.boundaries[::-1, ::-1]).totals(summed=True)[::-1, ::-1]
    return np.exp(forward + backward - problem.boundaries - forward[-1, -1]).sum(axis=0)
