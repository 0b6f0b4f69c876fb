"""The forward pass of the search for a mix's boundaries."""

from cython cimport floating
from libc.math cimport exp, log

import numpy as np

cdef double NEGLIGIBLE = -16  # a term this far below the best adds nothing to a sum of likelihoods


def accumulate(const floating[:, ::1] tracks, const double[:, ::1] boundaries, double forbidden, bint summed):
    cdef Py_ssize_t states = boundaries.shape[0], gaps = boundaries.shape[1], step = states > 1
    cdef Py_ssize_t end, state, length, longest
    if not states or not gaps or tracks.shape[0] != gaps:
        raise ValueError("The tracks and every state's boundaries need a score for each gap.")
    result = np.full((states, gaps), forbidden)
    cdef double[:, ::1] totals = result
    cdef const double *before
    cdef double best, shortfall, likelihood
    with nogil:
        totals[0, 0] = boundaries[0, 0]
        for end in range(1, gaps):
            longest = min(end, tracks.shape[1] - 1)
            for state in range(step, states):
                if boundaries[state, end] <= forbidden / 2:
                    continue
                before, best = &totals[state - step, 0], forbidden
                for length in range(1, longest + 1):
                    best = max(best, before[end - length] + tracks[end, length])
                if summed and best > forbidden / 2:
                    likelihood = 0
                    for length in range(1, longest + 1):
                        shortfall = before[end - length] + tracks[end, length] - best
                        if shortfall > NEGLIGIBLE:
                            likelihood += exp(shortfall)
                    best += log(likelihood)
                totals[state, end] = best + boundaries[state, end]
    return result
