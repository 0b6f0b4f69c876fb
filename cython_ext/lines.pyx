"""Scores a clip against one track along given lines through time, with the clip's real values and not only its bits.

A line puts track frame t at the clip's step `(t - start) * pace`.
"""

import numpy as np

from libc.stdint cimport int16_t, int32_t, uint32_t
from libc.string cimport memset

cdef extern from "peak_kernels.h" nogil:
    enum: PEAK_BIN_BITS
    enum: PEAK_SCAN_BLOCK
    int32_t best_peak_offset(const uint32_t *, Py_ssize_t, const int16_t *, Py_ssize_t, int32_t *)

cdef enum:
    FILTERS = 64


def print_lines(
    const int16_t[:, ::1] outputs, const int16_t[:, ::1] signs, const double[::1] starts, const double[::1] paces
):
    if outputs.shape[1] != FILTERS or signs.shape[1] != FILTERS or len(starts) != len(paces):
        raise ValueError("Prints have 64 filters, and every line a start and a pace.")
    result = np.zeros(len(starts))
    cdef double[::1] sums = result
    cdef Py_ssize_t line, frame, k
    cdef double step, steps = outputs.shape[0]
    cdef int32_t products[FILTERS]
    cdef const int16_t *heard
    cdef const int16_t *stored
    with nogil:
        for line in range(starts.shape[0]):
            memset(products, 0, sizeof(products))
            for frame in range(signs.shape[0]):
                step = (frame - starts[line]) * paces[line] + 0.5
                if 0 <= step < steps:
                    heard, stored = &outputs[<Py_ssize_t>step, 0], &signs[frame, 0]
                    for k in range(FILTERS):
                        products[k] += <int16_t>(heard[k] * stored[k])
            for k in range(FILTERS):
                sums[line] += products[k]
    return result


def peak_lines(
    const float[:, ::1] salience,
    const uint32_t[::1] peaks,
    const double[::1] starts,
    const double[::1] paces,
    const double[::1] ratios,
):
    if not len(starts) == len(paces) == len(ratios):
        raise ValueError("Every line needs a start, a pace and a ratio.")
    result = np.zeros(len(starts))
    cdef double[::1] sums = result
    cdef Py_ssize_t line, i
    cdef double step, column, total, steps = salience.shape[0], bins = salience.shape[1]
    with nogil:
        for line in range(starts.shape[0]):
            total = 0
            for i in range(peaks.shape[0]):
                step = ((peaks[i] >> PEAK_BIN_BITS) - starts[line]) * paces[line] + 0.5
                column = (peaks[i] & ((1 << PEAK_BIN_BITS) - 1)) * ratios[line] + 0.5
                if 0 <= step < steps and 0 <= column < bins:
                    total += salience[<Py_ssize_t>step, <Py_ssize_t>column]
            sums[line] = total
    return result


def scan_peaks(const int16_t[:, ::1] salience, tracks):
    cdef Py_ssize_t frames = salience.shape[0], position
    if not 0 < frames < 1 << 16 or salience.shape[1] > 1 << PEAK_BIN_BITS:
        raise ValueError("The salience has no frames, or too many frames or bins.")
    # A row to a bin, backwards in time and between zeros: a peak then adds one run of it to a block of offsets.
    table = np.zeros((1 << PEAK_BIN_BITS, frames + 2 * PEAK_SCAN_BLOCK), np.int16)
    table[: salience.shape[1], PEAK_SCAN_BLOCK : PEAK_SCAN_BLOCK + frames] = np.asarray(salience)[::-1].T
    result = np.zeros(len(tracks), np.int32), np.zeros(len(tracks), np.int32)
    cdef const int16_t[:, ::1] rows = table
    cdef const uint32_t[::1] peaks
    cdef int32_t[::1] best = result[0], offsets = result[1]
    for position, peaks in enumerate(tracks):
        if peaks.shape[0]:
            with nogil:
                best[position] = best_peak_offset(&peaks[0], peaks.shape[0], &rows[0, 0], frames, &offsets[position])
    return result
