"""The Viterbi search over every way to cut the tiles into tracks."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features
from hashprint.mixes.costs import FORBIDDEN, mirrored

_WORTH_COMPILING = 100_000  # gaps × states; below it, loading numba takes longer than NumPy does
_CALL_STATES = 16  # what the calls for one gap cost NumPy, as a number of states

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
        if len(self.tracks) * (len(self.boundaries) + _CALL_STATES) < _WORTH_COMPILING:
            return accumulate(self.tracks, self.boundaries, self.step, summed)
        from hashprint.mixes.viterbi_jit import compiled_accumulate

        return compiled_accumulate(self.tracks, np.ascontiguousarray(self.boundaries), self.step, summed)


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


def accumulate(tracks: Features, boundaries: Features, step: int, summed: bool) -> Totals:
    totals = np.full(boundaries.shape, FORBIDDEN)
    totals[0, 0] = boundaries[0, 0]
    for end in range(1, len(tracks)):
        longest = min(end, tracks.shape[1] - 1)
        ways = totals[: len(totals) - step, end - longest : end] + tracks[end, longest:0:-1]
        best = ways.max(axis=1)
        if summed:
            best += np.log(np.exp((ways - best[:, None]).clip(-50)).sum(axis=1))
        totals[step:, end] = best + boundaries[step:, end]
    return totals
