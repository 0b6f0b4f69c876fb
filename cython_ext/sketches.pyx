"""Slides clips' sketches along tracks' sketches. A clip keeps its weights, so a bit that it is sure of counts for more."""

import numpy as np

from cython_ext.hamming import kernel_in_use

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memset

cdef extern from "sketch_kernels.h" nogil:
    enum: NIBBLES
    enum: SKETCH_BLOCK
    ctypedef void (*sketch_kernel)(const uint8_t *, ptrdiff_t, const uint8_t *, ptrdiff_t, int16_t *) noexcept nogil
    void spread(const uint8_t *words, ptrdiff_t count, uint8_t *planes, ptrdiff_t stride)
    sketch_kernel sketch_kernel_for(const char *scanner)

cdef enum:
    MOST_WORDS = 128  # whose bytes add up within 15 bits


def best_sums(
    const uint64_t[::1] words, const int64_t[::1] starts, const uint8_t[:, :, ::1] tables, const int64_t[::1] clip_starts
):
    cdef sketch_kernel run = sketch_kernel_for(kernel_in_use().encode())
    track_words, clip_words = _lengths(starts, len(words)), _lengths(clip_starts, tables.shape[0])
    if tables.shape[1] != NIBBLES or tables.shape[2] != 16 or clip_words.max(initial=0) > MOST_WORDS:
        raise ValueError("A clip has at most 128 words, each with 16 tables of 16.")
    cdef Py_ssize_t longest = clip_words.max(initial=0), lead = longest // 2, track, clip, offset, count, length, k
    cdef uint8_t[:, ::1] planes = np.zeros((NIBBLES, track_words.max(initial=0) + 2 * longest + SKETCH_BLOCK), np.uint8)
    result = np.zeros((len(clip_words), len(track_words)), np.int32)
    cdef int32_t[:, ::1] best = result
    cdef int16_t sums[SKETCH_BLOCK]
    cdef int16_t highest
    cdef Py_ssize_t end
    with nogil:
        for track in range(best.shape[1]):
            count = starts[track + 1] - starts[track]
            if count:
                spread(<const uint8_t *>&words[starts[track]], count, &planes[0, lead], planes.shape[1])
                for k in range(NIBBLES):
                    memset(&planes[k, lead + count], 0, longest)
            for clip in range(best.shape[0] if count else 0):
                length, highest = clip_starts[clip + 1] - clip_starts[clip], 0
                offset, end = lead - length // 2, lead + count - length // 2
                while length and offset < end:
                    run(&planes[0, offset], planes.shape[1], &tables[clip_starts[clip], 0, 0], length, sums)
                    for k in range(min(<Py_ssize_t>SKETCH_BLOCK, end - offset)):
                        highest = sums[k] if sums[k] > highest else highest
                    offset += SKETCH_BLOCK
                best[clip, track] = highest
    return result


def _lengths(starts, Py_ssize_t total):
    lengths = np.diff(starts)
    if not len(starts) or starts[0] < 0 or starts[len(starts) - 1] > total or lengths.min(initial=0) < 0:
        raise ValueError("The starts must rise, and lie within the words.")
    return lengths
