"""Peak picking: the points of a spectrogram that top their neighbourhood."""

import numpy as np

from libc.stdint cimport int32_t


def local_maxima(const float[:, ::1] power, Py_ssize_t reach_frames, Py_ssize_t reach_bins, float floor):
    if reach_frames < 0 or reach_bins < 1:
        raise ValueError("A neighbourhood reaches 0 or more frames, and 1 or more bins.")
    cdef Py_ssize_t frames = power.shape[0], bins = power.shape[1], frame, other, k, step, count = 0
    if frames == 0 or bins == 0:
        return np.zeros(0, np.int32), np.zeros(0, np.int32)
    found = np.empty((2, frames * (bins // (reach_bins + 1) + 1) + 1), np.int32)
    cdef int32_t[:, ::1] out = found
    cdef float[::1] padded = np.full(bins + 2 * reach_bins, floor, np.float32), highest = np.empty(bins, np.float32)
    cdef float *over_time = &padded[reach_bins]
    cdef float *rival = &highest[0]
    cdef const float *row
    with nogil:
        for frame in range(frames):
            # Whole rows at a time and no branch, so that the compiler makes vector code of it.
            for k in range(bins):
                over_time[k] = floor
            for other in range(max(0, frame - reach_frames), min(frames, frame + reach_frames + 1)):
                if other != frame:
                    _raise_to(over_time, &power[other, 0], bins)
            for k in range(bins):
                rival[k] = over_time[k]
            row = &power[frame, 0]
            _raise_to(over_time, row, bins)
            for step in range(1, reach_bins + 1):
                _raise_to(rival, over_time - step, bins)
                _raise_to(rival, over_time + step, bins)
            for k in range(bins):
                if row[k] > rival[k]:
                    out[0, count] = <int32_t>frame
                    out[1, count] = <int32_t>k
                    count += 1
    return found[0, :count].copy(), found[1, :count].copy()


cdef inline void _raise_to(float *values, const float *others, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t k
    for k in range(count):
        values[k] = others[k] if others[k] > values[k] else values[k]
