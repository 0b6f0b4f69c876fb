"""Each fast computation against a plain one."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hashprint.methods import entropy_signature
from hashprint.methods.kmeans import kmeans, nearest, refine
from hashprint.methods.mfcc import distance_curves
from hashprint.simulate.songs import compose
from tests.support.plain_entropy import plain_signature


@pytest.mark.parametrize(("form", "duration_s"), [("own", 14), ("rest", 1.4)])
def test_the_entropy_signature_equals_the_plain_loop(form, duration_s):
    song = compose(1, duration_s, entropy_signature.RATE_HZ)
    song += np.random.default_rng(0).normal(0, 0.01, len(song))
    fast, plain = entropy_signature.signature([song], form), np.array(plain_signature(song, form), np.uint32)
    assert len(fast) == len(plain)
    assert 6 < np.bitwise_count(fast).mean() < 18
    assert np.bitwise_count(fast ^ plain).sum() <= 1  # single precision may move a value across a level's edge


@settings(max_examples=20)
@given(st.integers(1, 170), st.lists(st.integers(0, 2500), min_size=1, max_size=3))
def test_the_sliding_distance_by_fft_equals_the_direct_sum(clip_frames, extra_frames):
    rng = np.random.default_rng(0)
    clip, *tracks = (rng.integers(-127, 128, (clip_frames + extra, 13), np.int8) for extra in (0, *extra_frames))
    for track, curve in zip(tracks, distance_curves(clip, tracks), strict=True):
        assert len(curve) == len(track) - clip_frames + 1
        for offset in {*range(0, len(curve), 97), len(curve) - 1}:
            here, there = clip.astype(float), track[offset : offset + clip_frames].astype(float)
            assert curve[offset] == pytest.approx(np.sum((here - there) ** 2) / np.sum(here**2 + there**2), abs=1e-3)


def test_kmeans_finds_separate_clusters():
    rng = np.random.default_rng(0)
    centres = rng.normal(0, 10, (6, 8)).astype(np.float32)
    points = (np.repeat(centres, 50, axis=0) + rng.normal(0, 0.3, (300, 8))).astype(np.float32)
    assert nearest(centres, kmeans(points, 6, rng))[1].max() < 0.1


def test_an_empty_cluster_moves_to_where_it_is_needed():
    points = np.array([[0, 0], [0, 1], [10, 0], [10, 1]], np.float32)
    centroids, distortion = refine(points, np.array([[5, 0], [900, 900]], np.float32))
    assert (sorted(centroids.tolist()), distortion) == ([[0, 0.5], [10, 0.5]], 1)


def test_kmeans_gives_no_more_centroids_than_there_are_distinct_points():
    points = np.tile(np.eye(3, dtype=np.float32), (5, 1))
    assert len(kmeans(points, 10, np.random.default_rng(0))) == 3
