import os
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cython_ext.hamming import runnable_kernels
from cython_ext.lists import SLOT_SHIFT, UNVISITED, fewest_differing

LISTS = 7


def case(rng, word_count, entry_count, clip_lengths):
    entries = rng.integers(256, size=entry_count) << SLOT_SHIFT | rng.integers(word_count, size=entry_count)
    directory = np.sort([0, *rng.integers(entry_count + 1, size=LISTS - 1), entry_count])
    starts = np.cumsum([[0, *clip_lengths], [0, *rng.integers(40, size=len(clip_lengths))]], axis=1)
    return (
        rng.integers(0, 2**64, word_count, np.uint64),
        entries.astype(np.uint32),
        directory.astype(np.uint32),
        rng.integers(0, 2**64, (2, starts[0, -1]), np.uint64),
        rng.integers(LISTS, size=(2, starts[1, -1]), dtype=np.int32),
        starts,
    )


def twin(words, entries, directory, clips, probes, starts):
    fewest, padded = np.full((starts.shape[1] - 1, 256), UNVISITED), np.pad(words, 140)
    for row in range(len(fewest)):
        ours, masks = clips[:, starts[0, row] : starts[0, row + 1]]
        for number, offset in probes[:, starts[1, row] : starts[1, row + 1]].T.tolist():
            for slot, place in (
                divmod(each, 1 << SLOT_SHIFT) for each in entries[directory[number] : directory[number + 1]].tolist()
            ):
                theirs = padded[140 + place - offset :][: len(ours)]
                fewest[row, slot] = min(fewest[row, slot], int(np.bitwise_count((theirs ^ ours) & masks).sum()))
    return fewest


@pytest.mark.parametrize("kernel", runnable_kernels())
@given(st.integers(0, 2**32), st.integers(1, 200), st.integers(0, 150), st.lists(st.integers(0, 140), max_size=2))
def test_the_fewest_differing_bits_equal_the_twins(kernel, seed, word_count, entry_count, clip_lengths):
    arguments = case(np.random.default_rng(seed), word_count, entry_count, clip_lengths)
    with patch.dict(os.environ, HASHPRINT_KERNEL=kernel):
        assert np.array_equal(fewest_differing(*arguments), twin(*arguments))


@pytest.mark.parametrize("number", [-1, LISTS])
def test_a_list_outside_the_directory_is_refused(number):
    *tables, _, _ = case(np.random.default_rng(0), 50, 50, [5])
    with pytest.raises(ValueError, match="in the directory"):
        fewest_differing(*tables, np.array([[number], [0]], np.int32), np.array([[0, 5], [0, 1]]))
