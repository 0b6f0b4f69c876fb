import os
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cython_ext.hamming import runnable_kernels
from cython_ext.sketches import best_sums
from hashprint.fingerprint.hashprints import to_prints
from hashprint.matching.sketch_lookup import SketchTables

every_kernel = pytest.mark.parametrize("kernel", runnable_kernels())


def twin(track, tables):
    lead = len(tables) // 2
    octets = np.pad(track, (lead, len(tables))).view(np.uint8).reshape(-1, 8)
    nibbles = np.stack([octets >> 4, octets & 15], axis=2).reshape(-1, 16)
    windows = [nibbles[offset : offset + len(tables), :, None] for offset in range(len(track))]
    return max((int(np.take_along_axis(tables, window, axis=2).sum()) for window in windows), default=0)


@every_kernel
@given(st.lists(st.integers(0, 270), max_size=3), st.lists(st.integers(0, 30), max_size=3), st.integers(0, 2**32))
def test_best_sums_equal_the_twins(kernel, track_lengths, clip_lengths, seed):
    rng, starts, clip_starts = (
        np.random.default_rng(seed),
        np.cumsum([0, *track_lengths]),
        np.cumsum([0, *clip_lengths]),
    )
    words, tables = (
        rng.integers(0, 2**64, starts[-1], np.uint64),
        rng.integers(0, 16, (clip_starts[-1], 16, 16), np.uint8),
    )
    tracks, clips = np.split(words, starts[1:])[:-1], np.split(tables, clip_starts[1:])[:-1]
    with patch.dict(os.environ, HASHPRINT_KERNEL=kernel):
        found = best_sums(words, starts, tables, clip_starts)
    assert found.tolist() == [[twin(track, clip) for track in tracks] for clip in clips]


@every_kernel
def test_the_longest_clip_at_full_weight_does_not_overflow(kernel, monkeypatch):
    monkeypatch.setenv("HASHPRINT_KERNEL", kernel)
    tables = np.full((128, 16, 16), 16, np.uint8)
    tables[:, 0] = 15
    assert best_sums(np.ones(300, np.uint64), np.array([0, 300]), tables, np.array([0, 128])).tolist() == [[128 * 255]]


@pytest.mark.parametrize(("starts", "clip_words"), [([0, 11], 2), ([-1, 5], 2), ([5, 4], 2), ([0, 10], 129)])
def test_starts_outside_the_words_and_too_long_a_clip_are_refused(starts, clip_words):
    tables = np.zeros((clip_words, 16, 16), np.uint8)
    with pytest.raises(ValueError, match=r"starts|128"):
        best_sums(np.zeros(10, np.uint64), np.array(starts), tables, np.array([0, clip_words]))


def test_a_wrong_bit_costs_as_much_as_the_clip_is_sure_of_it():
    outputs = np.random.default_rng(0).standard_normal((20, 64), np.float32)
    is_weak = np.abs(outputs) < np.median(np.abs(outputs))
    tracks = [to_prints(np.where(flipped, -outputs, outputs)) for flipped in (False, is_weak, ~is_weak)]
    ((same, weak_flipped, sure_flipped),) = SketchTables([outputs]).agreement(
        np.concatenate(tracks), np.arange(0, 61, 20)
    )
    assert same == pytest.approx(np.abs(outputs).sum() / np.linalg.norm(outputs), rel=0.02)
    assert weak_flipped > 0.5 * same
    assert sure_flipped < 0.15 * same
