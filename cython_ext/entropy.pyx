"""The entropies of histograms of a spectrum's bands, for the entropy signature."""

from libc.math cimport sqrt
from libc.stdint cimport int32_t, int64_t
from libc.string cimport memcpy, memset

import numpy as np

cdef double TINY = 1e-12  # silence has no scale


def own_rises(const float[:, :, ::1] spectra, const int64_t[::1] edges, Py_ssize_t levels, double level_width):
    _check(spectra, edges, levels)
    cdef Py_ssize_t frames = spectra.shape[0], bands = edges.shape[0] - 1, band, frame, low, width
    result = np.empty((frames - 1, bands))
    cdef double[:, ::1] rises = result
    cdef int32_t[::1] counts = np.empty(2 * levels, np.int32)
    cdef const double[::1] n_log_n = _n_log_n(np.diff(edges).max())
    cdef double before, energy, scale
    with nogil:
        for band in range(bands):
            low, width = edges[band], edges[band + 1] - edges[band]
            energy = _energy(&spectra[0, low, 0], width)
            for frame in range(1, frames):
                before, energy = energy, _energy(&spectra[frame, low, 0], width)
                scale = 1 / (level_width * sqrt((before + energy) / (4 * width)) + TINY)
                rises[frame - 1, band] = (
                    _own_entropy(&spectra[frame, low, 0], width, scale, &counts[0], levels, &n_log_n[0])
                    - _own_entropy(&spectra[frame - 1, low, 0], width, scale, &counts[0], levels, &n_log_n[0])
                )
    return result


def rest_entropies(const float[:, :, ::1] spectra, const int64_t[::1] edges, Py_ssize_t levels):
    _check(spectra, edges, levels)
    cdef Py_ssize_t frames = spectra.shape[0], bins = spectra.shape[1], bands = edges.shape[0] - 1, frame, part, band, k
    if np.diff(edges).max() == bins:
        raise ValueError("A band must leave some of the spectrum.")
    result = np.zeros((frames, bands))
    cdef double[:, ::1] entropies = result
    cdef int32_t[::1] level_of = np.empty(bins, np.int32)
    cdef int32_t[::1] whole = np.empty(levels, np.int32), rest = np.empty(levels, np.int32)
    cdef const double[::1] n_log_n = _n_log_n(bins)
    cdef double least, most, scale
    with nogil:
        for frame in range(frames):
            for part in range(2):
                least = most = spectra[frame, 0, part]
                for k in range(bins):
                    least, most = min(least, spectra[frame, k, part]), max(most, spectra[frame, k, part])
                scale = levels / (most - least + TINY)
                memset(&whole[0], 0, levels * sizeof(int32_t))
                for k in range(bins):
                    level_of[k] = _level((spectra[frame, k, part] - least) * scale, levels)
                    whole[level_of[k]] += 1
                for band in range(bands):
                    memcpy(&rest[0], &whole[0], levels * sizeof(int32_t))
                    for k in range(edges[band], edges[band + 1]):
                        rest[level_of[k]] -= 1
                    entropies[frame, band] += _bits(&rest[0], levels, bins - edges[band + 1] + edges[band], &n_log_n[0])
    return result


cdef double _energy(const float *values, Py_ssize_t bins) noexcept nogil:
    cdef double real = 0, imaginary = 0
    cdef Py_ssize_t k
    for k in range(bins):
        real += values[2 * k] * values[2 * k]
        imaginary += values[2 * k + 1] * values[2 * k + 1]
    return real + imaginary


cdef double _own_entropy(
    const float *values, Py_ssize_t bins, double scale, int32_t *counts, Py_ssize_t levels, const double *n_log_n
) noexcept nogil:
    cdef double zero = (levels + 1) / 2.0  # in the middle of a level
    cdef Py_ssize_t k
    memset(counts, 0, 2 * levels * sizeof(int32_t))
    for k in range(bins):
        counts[_level(values[2 * k] * scale + zero, levels)] += 1
        counts[levels + _level(values[2 * k + 1] * scale + zero, levels)] += 1
    return _bits(counts, levels, bins, n_log_n) + _bits(counts + levels, levels, bins, n_log_n)


cdef inline int32_t _level(double place, Py_ssize_t levels) noexcept nogil:
    place = place if place > 0 else 0  # also for NaN
    return <int32_t>(place if place < levels - 1 else levels - 1)


cdef double _bits(const int32_t *counts, Py_ssize_t levels, Py_ssize_t total, const double *n_log_n) noexcept nogil:
    cdef double summed = 0
    cdef Py_ssize_t level
    for level in range(levels):
        summed += n_log_n[counts[level]]
    return (n_log_n[total] - summed) / total


cdef _n_log_n(Py_ssize_t most):
    counts = np.arange(most + 1)
    return counts * np.log2(counts.clip(1))


cdef int _check(const float[:, :, ::1] spectra, const int64_t[::1] edges, Py_ssize_t levels) except -1:
    if spectra.shape[0] < 1 or spectra.shape[2] != 2:
        raise ValueError("Give at least one spectrum, as pairs of real and imaginary parts.")
    if edges.shape[0] < 2 or edges[0] < 0 or edges[edges.shape[0] - 1] > spectra.shape[1] or np.diff(edges).min() < 1:
        raise ValueError("The bands' edges must rise, within the spectrum.")
    if not 1 <= levels <= 65536:
        raise ValueError("A histogram has from 1 to 65,536 levels.")
    return 0
