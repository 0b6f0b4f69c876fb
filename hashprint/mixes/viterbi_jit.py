"""The Viterbi search's inner loops, compiled. `viterbi.accumulate` says the same in NumPy."""

import numba
import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features
from hashprint.mixes.costs import FORBIDDEN

_NEGLIGIBLE = -16.0  # a term this far below the best adds nothing to a sum of likelihoods


@numba.njit(cache=True, nogil=True)
def compiled_accumulate(tracks: Features, boundaries: Features, step: int, summed: bool) -> NDArray[np.float64]:
    totals = np.full(boundaries.shape, FORBIDDEN)
    totals[0, 0] = boundaries[0, 0]
    for end in range(1, len(tracks)):
        lengths = range(1, min(end + 1, tracks.shape[1]))
        for state in range(step, len(boundaries)):
            if boundaries[state, end] <= FORBIDDEN / 2:
                continue
            before, best = totals[state - step], FORBIDDEN
            for length in lengths:
                best = max(best, before[end - length] + tracks[end, length])
            if summed and best > FORBIDDEN / 2:
                likelihood = 0.0
                for length in lengths:
                    shortfall = before[end - length] + tracks[end, length] - best
                    if shortfall > _NEGLIGIBLE:
                        likelihood += np.exp(shortfall)
                best += np.log(likelihood)
            totals[state, end] = best + boundaries[state, end]
    return totals
