"""Compares clips' sketches with tracks' at the places that inverted lists hold, and nowhere else."""

import numpy as np

from cython_ext.hamming import kernel_in_use

from libc.stddef cimport ptrdiff_t
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

cdef extern from "list_kernels.h" nogil:
    enum: PLACE_BITS
    ctypedef struct shard_lists:
        const uint64_t *words
        ptrdiff_t word_count, entry_count
        const uint32_t *entries
        const uint32_t *directory
    ctypedef struct clip_probes:
        const uint64_t *words
        const uint64_t *masks
        const int32_t *lists
        const int32_t *offsets
        ptrdiff_t word_count, probe_count
    ctypedef void (*list_kernel)(const shard_lists *, const clip_probes *, int32_t *) noexcept nogil
    list_kernel list_kernel_for(const char *scanner)

SLOT_SHIFT = PLACE_BITS
UNVISITED = 1 << 30


def fewest_differing(
    const uint64_t[::1] words,
    const uint32_t[::1] entries,
    const uint32_t[::1] directory,
    const uint64_t[:, ::1] clips,
    const int32_t[:, ::1] probes,
    const int64_t[:, ::1] starts,
):
    cdef list_kernel run = list_kernel_for(kernel_in_use().encode())
    if clips.shape[0] != 2 or probes.shape[0] != 2 or starts.shape[0] != 2 or not starts.shape[1]:
        raise ValueError("Words come with masks, lists with offsets, and both with their starts.")
    result = np.full((starts.shape[1] - 1, 1 << 32 - PLACE_BITS), UNVISITED, np.int32)
    cdef int32_t[:, ::1] fewest = result
    cdef shard_lists shard = shard_lists(&words[0], words.shape[0], entries.shape[0], &entries[0], &directory[0])
    cdef clip_probes clip
    cdef Py_ssize_t number, word, probe
    cdef bint is_valid = directory.shape[0] > 0
    with nogil:
        for probe in range(probes.shape[1]):
            is_valid &= <uint32_t>probes[0, probe] < <uint32_t>(directory.shape[0] - 1)
        for number in range(fewest.shape[0]):
            word, probe = starts[0, number], starts[1, number]
            is_valid &= 0 <= word <= starts[0, number + 1] <= clips.shape[1]
            is_valid &= 0 <= probe <= starts[1, number + 1] <= probes.shape[1]
            if is_valid:
                clip.words, clip.masks, clip.word_count = &clips[0, word], &clips[1, word], starts[0, number + 1] - word
                clip.lists, clip.offsets = &probes[0, probe], &probes[1, probe]
                clip.probe_count = starts[1, number + 1] - probe
                run(&shard, &clip, &fewest[number, 0])
    if not is_valid:
        raise ValueError("Every list must be in the directory, and the starts must rise within their arrays.")
    return result
