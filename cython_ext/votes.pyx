"""Landmarks: pairing peaks into hashes, and letting a clip's hashes vote on where it lies."""

import numpy as np

from libc.stdint cimport int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport abs as magnitude

cdef extern from *:
    """
    #if defined(__GNUC__)
    #define prefetch(address) __builtin_prefetch(address)
    #else
    #define prefetch(address)
    #endif
    """
    void prefetch(const void *address) nogil

cdef enum:
    AHEAD = 12  # hashes: a large table's every lookup misses the cache, so many are asked for at once


def pair_peaks(
    const int32_t[::1] frames, const int32_t[::1] bins, int fan_out, int most_frames, int least_bins, int most_bins
):
    if len(frames) != len(bins) or fan_out < 1:
        raise ValueError("Every peak needs a frame and a bin, and at least one partner.")
    result = np.empty((2, len(frames) * fan_out), np.int32)
    cdef int32_t[:, ::1] pairs = result
    cdef Py_ssize_t anchor, target, count = 0, full
    with nogil:
        for anchor in range(frames.shape[0]):
            full = count + fan_out
            for target in range(anchor + 1, frames.shape[0]):
                if count == full or frames[target] - frames[anchor] > most_frames:
                    break
                if frames[target] > frames[anchor] and least_bins <= magnitude(bins[target] - bins[anchor]) <= most_bins:
                    pairs[0, count] = <int32_t>anchor
                    pairs[1, count] = <int32_t>target
                    count += 1
    return result[0, :count], result[1, :count]


cdef inline int64_t _first_from(const uint32_t *entries, int64_t low, int64_t high, uint64_t value) noexcept nogil:
    cdef int64_t middle
    while low < high:
        middle = (low + high) >> 1
        if entries[middle] < value:
            low = middle + 1
        else:
            high = middle
    return low


def vote(
    const uint32_t[::1] entries,
    const uint32_t[::1] directory,
    int bucket_shift,
    int place_bits,
    const uint32_t[::1] hashes,
    const int32_t[::1] frames,
    Py_ssize_t most_hits,
):
    if len(hashes) != len(frames) or not 0 < place_bits <= min(30, bucket_shift) or bucket_shift > 32:
        raise ValueError("Every hash needs a frame, and a bucket's keys must differ in their low 32 bits alone.")
    result = np.zeros(1 << place_bits, np.uint8)
    if not len(entries):
        return result
    cdef uint8_t[::1] votes = result
    cdef uint32_t mask = (1u << place_bits) - 1, place
    cdef uint64_t key, low_key
    cdef int64_t bucket, first, end, hit
    cdef Py_ssize_t i
    with nogil:
        for i in range(hashes.shape[0]):
            if i + 2 * AHEAD < hashes.shape[0]:
                prefetch(&directory[0] + (<uint64_t>hashes[i + 2 * AHEAD] << place_bits >> bucket_shift))
                bucket = <uint64_t>hashes[i + AHEAD] << place_bits >> bucket_shift
                if bucket + 1 < directory.shape[0]:
                    first, end = directory[bucket], directory[bucket + 1]
                    for hit in range(1, 4):
                        prefetch(&entries[0] + first + (end - first) * hit // 4)
            key = <uint64_t>hashes[i] << place_bits
            bucket, low_key = key >> bucket_shift, <uint32_t>key
            if bucket + 1 >= directory.shape[0] or not directory[bucket] <= directory[bucket + 1] <= entries.shape[0]:
                continue
            first = _first_from(&entries[0], directory[bucket], directory[bucket + 1], low_key)
            end = _first_from(&entries[0], first, min(first + most_hits + 1, <int64_t>directory[bucket + 1]), low_key + mask + 1)
            if end - first <= most_hits:
                for hit in range(first, end):
                    place = (entries[hit] - <uint32_t>frames[i]) & mask
                    votes[place] += votes[place] < 255
    return result


def tallest(const uint8_t[::1] votes, const int64_t[::1] edges):
    if not len(edges) or edges[0] < 0 or np.any(np.diff(edges) < 0) or edges[len(edges) - 1] > len(votes):
        raise ValueError("The edges must rise, and lie within the votes.")
    result = np.zeros(len(edges) - 1, np.int32)
    cdef int32_t[::1] heights = result
    cdef Py_ssize_t stretch, count, i
    cdef uint8_t most
    cdef const uint8_t *first
    with nogil:
        for stretch in range(heights.shape[0]):
            count = edges[stretch + 1] - edges[stretch]
            if count:
                first, most = &votes[edges[stretch]], 0
                for i in range(count):
                    most = first[i] if first[i] > most else most
                heights[stretch] = most
    return result
