"""The scanner: slides a clip's prints along tracks' prints and counts the bits that differ."""

import os

import numpy as np

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint64_t

cdef extern from "hamming_kernels.h" nogil:
    ctypedef void (*hamming_kernel)(
        const uint64_t *, ptrdiff_t, const uint64_t *, const int32_t *, ptrdiff_t, int32_t *
    ) noexcept nogil
    hamming_kernel runnable_kernel(int kind)

_NAMES = ("avx512", "avx2", "neon", "popcnt", "portable")  # in the header's order

NO_FIT = INT32_MAX


def runnable_kernels():
    return [name for kind, name in enumerate(_NAMES) if runnable_kernel(kind) != NULL]


def kernel_in_use():
    return _checked(os.environ.get("HASHPRINT_KERNEL", "").strip().lower() or runnable_kernels()[0])


def _checked(name):
    if name not in runnable_kernels():
        choices = ", ".join(runnable_kernels())
        raise ValueError(f"This machine cannot run the kernel {name!r}. Unset HASHPRINT_KERNEL, or choose from: {choices}.")
    return name


cdef hamming_kernel _choose(name) except NULL:
    return runnable_kernel(_NAMES.index(_checked(name) if name else kernel_in_use()))


def _places(Py_ssize_t count, places):
    places = np.arange(count, dtype=np.int32) if places is None else np.ascontiguousarray(places, np.int32)
    if count == 0 or places.shape != (count,) or places.min() < 0:
        raise ValueError("A clip needs at least one word, and a place from 0 up for each.")
    return places, int(places.max()) + 1


def distances(const uint64_t[::1] track, const uint64_t[::1] clip, *, places=None, kernel=None):
    cdef hamming_kernel run = _choose(kernel)
    cdef const int32_t[::1] at
    at, span = _places(len(clip), places)
    result = np.empty(max(0, len(track) - span + 1), np.int32)
    cdef int32_t[::1] out = result
    if len(result):
        with nogil:
            run(&track[0], out.shape[0], &clip[0], &at[0], clip.shape[0], &out[0])
    return result


def scan(
    const uint64_t[::1] prints,
    const int64_t[::1] begins,
    const int64_t[::1] ends,
    const uint64_t[::1] clip,
    *,
    places=None,
    kernel=None,
):
    cdef hamming_kernel run = _choose(kernel)
    cdef const int32_t[::1] at
    cdef Py_ssize_t span, stretch, offsets, offset, longest = 1
    cdef int32_t least
    at, span = _places(len(clip), places)
    if len(begins) != len(ends):
        raise ValueError("Every stretch needs a beginning and an end.")
    for stretch in range(begins.shape[0]):
        if not 0 <= begins[stretch] <= ends[stretch] <= prints.shape[0]:
            raise ValueError("A stretch lies outside the prints.")
        longest = max(longest, ends[stretch] - begins[stretch])
    result = np.full(len(begins), NO_FIT, np.int32), np.zeros(len(begins), np.int32)
    cdef int32_t[::1] best = result[0], best_offset = result[1], curve = np.empty(longest, np.int32)
    cdef int32_t *sums = &curve[0]
    with nogil:
        for stretch in range(begins.shape[0]):
            offsets = ends[stretch] - begins[stretch] - span + 1
            if offsets < 1:
                continue
            run(&prints[begins[stretch]], offsets, &clip[0], &at[0], clip.shape[0], sums)
            least = INT32_MAX
            for offset in range(offsets):  # the value first and its place after, which makes vector code
                least = sums[offset] if sums[offset] < least else least
            offset = 0
            while sums[offset] != least:
                offset += 1
            best[stretch], best_offset[stretch] = least, <int32_t>offset
    return result
