"""Moving means of a spectrogram. SciPy has them, but takes longer to import than a clip takes to answer."""

import numpy as np


def mean_over_frames(const float[:, ::1] values, Py_ssize_t width):
    cdef Py_ssize_t frames = values.shape[0], bins = values.shape[1], frame, k, first = 0, end = 0
    _check(width)
    result = np.empty((frames, bins), np.float32)
    cdef float[:, ::1] means = result
    cdef double[::1] sums = np.zeros(bins)
    cdef double share
    with nogil:
        for frame in range(frames):
            while end < min(frames, frame - width // 2 + width):
                for k in range(bins):
                    sums[k] += values[end, k]
                end += 1
            if first < frame - width // 2:
                for k in range(bins):
                    sums[k] -= values[first, k]
                first += 1
            share = 1.0 / (end - first)
            for k in range(bins):
                means[frame, k] = <float>(sums[k] * share)
    return result


def mean_over_bins(const float[:, ::1] values, Py_ssize_t width):
    cdef Py_ssize_t frames = values.shape[0], bins = values.shape[1], frame, k, before = width // 2
    _check(width)
    result = np.empty((frames, bins), np.float32)
    starts = np.arange(bins) - before
    cdef float[:, ::1] means = result
    cdef const double[::1] shares = 1 / (np.minimum(starts + width, bins) - np.maximum(starts, 0))
    cdef double[:, ::1] running = np.zeros((2, bins + width))  # the sum of all before each window
    cdef double total, next_total
    cdef Py_ssize_t next_frame, row
    with nogil:
        for frame in range(0, frames, 2):  # two at a time, since each sum waits for the one before it
            next_frame, total, next_total = min(frame + 1, frames - 1), 0, 0
            for k in range(bins):
                total += values[frame, k]
                next_total += values[next_frame, k]
                running[0, before + 1 + k], running[1, before + 1 + k] = total, next_total
            for k in range(before + 1 + bins, bins + width):
                running[0, k], running[1, k] = total, next_total
            for row in range(1 + next_frame - frame):
                for k in range(bins):
                    means[frame + row, k] = <float>((running[row, k + width] - running[row, k]) * shares[k])
    return result


cdef int _check(Py_ssize_t width) except -1:
    if width < 1:
        raise ValueError("A window is at least 1 wide.")
    return 0
