"""Subsequence DTW of a clip, in several keys and at several tempos, along tracks of 4-bit features."""

import numpy as np

from cython_ext.hamming import kernel_in_use

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport INT16_MIN, int8_t, int16_t, uint8_t
from libc.string cimport memset

cdef extern from "dtw_kernels.h" nogil:
    enum: DTW_BLOCK
    enum: DTW_SHIFT
    ctypedef struct dtw_kernel:
        void (*similarity)(const uint8_t *, ptrdiff_t, ptrdiff_t, const int8_t *, int16_t, int16_t *) noexcept nogil
        void (*advance)(
            const int16_t *, const int16_t *, const int16_t *, const int16_t *, ptrdiff_t, int16_t, int16_t *
        ) noexcept nogil
    void unpack_planes(const uint8_t *rows, ptrdiff_t count, ptrdiff_t pairs, uint8_t *planes, ptrdiff_t frames)
    dtw_kernel dtw_kernel_for(const char *scanner)

cdef enum:
    MOST_ROWS = 128
    MOST_STEP = 3
    MARGIN = 16  # zeros before each row of totals: a path may start before the track does
    PIECE = 2048  # frames of a track at a time, so that the work stays in the cache

SIMILARITY_DIVISOR = 1 << DTW_SHIFT
SKIP_MOVES = ((1, 2), (3, 6), (9, 9))


def best_totals(tracks, const int8_t[:, :, ::1] clip, const uint8_t[:, ::1] steps, const uint8_t[::1] skips, int zero, int cost):
    cdef dtw_kernel kernel = dtw_kernel_for(kernel_in_use().encode())
    cdef Py_ssize_t keys = clip.shape[0], rows = clip.shape[1], pairs = clip.shape[2] // 2, tempos = steps.shape[0]
    if not 0 < rows <= MOST_ROWS or steps.shape[1] != rows or clip.shape[2] % 2 or np.max(steps) > MOST_STEP:
        raise ValueError("A clip has 1 to 128 rows of an even width, and a step of at most 3 for each.")
    if not 0 <= zero < 16 or not 0 <= cost < 1 << 15 or np.abs(np.asarray(clip, np.int32)).sum(axis=2).max() > 2000:
        raise ValueError("The weights, the zero or the cost would overflow 16 bits.")
    cdef const int16_t[:, ::1] biases = (SIMILARITY_DIVISOR // 2 - zero * np.sum(clip, axis=2)).astype(np.int16)
    result = np.full((len(tracks), keys, tempos), INT16_MIN, np.int16)
    cdef int16_t[:, :, ::1] best = result
    cdef uint8_t[::1] planes = np.zeros(2 * pairs * PIECE, np.uint8)
    cdef int16_t[:, ::1] similarities = np.empty((rows, PIECE + 32), np.int16)  # rows 4 kB apart would share cache sets
    cdef int16_t[:, ::1] totals = np.zeros((2, MARGIN + PIECE + 16), np.int16)
    cdef const uint8_t[:, ::1] track
    cdef Py_ssize_t number, first, count, frames, key, row, tempo, step, frame
    cdef const Py_ssize_t[:, ::1] moves = np.array(SKIP_MOVES, np.intp)
    cdef const int16_t[::1] nothing = np.zeros(PIECE, np.int16)
    cdef Py_ssize_t move, overlap = np.sum(steps, axis=1).max() + rows + 17 * np.count_nonzero(skips)  # the longest path
    if len(skips) != rows or overlap > PIECE // 2:
        raise ValueError("Every row says whether frames may be skipped before it, and at most 30 do.")
    cdef int16_t *before = &totals[0, MARGIN]
    cdef int16_t *after = &totals[1, MARGIN]
    cdef int16_t highest
    for number, track in enumerate(tracks):
        if track.shape[0] and track.shape[1] != pairs:
            raise ValueError("A track's rows have a byte for every two of the clip's values.")
        with nogil:
            first = 0
            while first < track.shape[0] and (not first or first + overlap < track.shape[0]):
                count = min(<Py_ssize_t>PIECE, track.shape[0] - first)
                frames = (count + DTW_BLOCK - 1) // DTW_BLOCK * DTW_BLOCK
                unpack_planes(&track[first, 0], count, pairs, &planes[0], frames)
                for key in range(keys):
                    for row in range(rows):
                        kernel.similarity(
                            &planes[0], frames, pairs, &clip[key, row, 0], biases[key, row], &similarities[row, 0]
                        )
                    for tempo in range(tempos):
                        memset(before, 0, 2 * frames)
                        for row in range(rows):
                            for move in range(moves.shape[0] if skips[row] else 0):
                                kernel.advance(
                                    before, before - moves[move, 0], before - moves[move, 1], &nothing[0], frames, cost, after
                                )
                                before, after = after, before
                            step = steps[tempo, row]
                            kernel.advance(
                                before - step, before - (step - 1 if step else 1), before - step - 1,
                                &similarities[row, 0], frames, cost, after,
                            )
                            before, after = after, before
                        highest = best[number, key, tempo]
                        for frame in range(overlap if first else 0, count):
                            highest = before[frame] if before[frame] > highest else highest
                        best[number, key, tempo] = highest
                first += PIECE - overlap
    return result
