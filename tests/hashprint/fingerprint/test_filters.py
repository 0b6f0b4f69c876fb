import numpy as np
import pytest

from hashprint.fingerprint.filters import learn_filters
from hashprint.fingerprint.hashprints import to_prints, to_signs


def test_the_filters_span_the_directions_in_which_the_collection_varies():
    rng = np.random.default_rng(0)
    directions = np.linalg.qr(rng.normal(size=(100, 100)))[0].astype(np.float32)
    features = rng.normal(size=(3000, 64)).astype(np.float32) @ directions[:64]
    filters = learn_filters([features[:1000], features[1000:]], context_frames=1)
    assert np.abs(filters.apply(directions[64:])).max() < 1e-3
    assert np.linalg.matrix_rank(filters.apply(directions[:64])) == 64


def test_a_frame_is_filtered_together_with_the_next():
    features = np.random.default_rng(1).normal(size=(500, 40)).astype(np.float32)
    filters = learn_filters([features], context_frames=2)
    stacked = np.hstack([features[:-1], features[1:]])
    assert np.allclose(filters.apply(features)[:-1], stacked @ filters.weights.reshape(80, 64), atol=1e-4)


def test_a_print_holds_the_signs_and_silence_holds_none():
    outputs = np.random.default_rng(2).normal(size=(9, 64)).astype(np.float32)
    outputs[4] = 0
    assert np.array_equal(to_signs(to_prints(outputs)), np.sign(outputs))


@pytest.mark.parametrize(("context_frames", "hop_frames"), [(1, 1), (2, 1), (3, 1), (3, 2)])
def test_a_track_and_a_clip_at_two_rows_a_frame_give_the_same_outputs(context_frames, hop_frames):
    rows = np.random.default_rng(3).normal(size=(400, 70)).astype(np.float32)
    filters = learn_filters([rows], context_frames=context_frames, hop_frames=hop_frames)
    of_clip = filters.apply_centred(rows, rows_per_frame=2)
    for phase in (0, 1):
        assert np.allclose(of_clip[phase::2], filters.apply_centred(rows[phase::2]), atol=1e-4)


@pytest.mark.parametrize("frames", [0, 1, 2, 30])
def test_a_centred_frame_sees_one_on_either_side_and_silence_beyond_the_ends(frames):
    features = np.random.default_rng(4).normal(size=(500, 40)).astype(np.float32)
    filters, padded = learn_filters([features], context_frames=3), np.pad(features[:frames], ((1, 1), (0, 0)))
    expected = np.hstack([padded[:-2], padded[1:-1], padded[2:]]) @ filters.weights.reshape(120, 64)
    assert filters.apply_centred(features[:frames]) == pytest.approx(expected, abs=1e-4)
