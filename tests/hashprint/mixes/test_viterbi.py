from itertools import combinations, pairwise

import numpy as np
import pytest

from hashprint.arrays import unit
from hashprint.mixes.boundaries import Guidance, find_boundaries
from hashprint.mixes.lengths import Lengths
from hashprint.mixes.similarity import band
from hashprint.mixes.tiles import TILE_S, Tiles
from hashprint.mixes.viterbi import Problem, best_cut, posterior


def tiles_of(lengths, noise=1.5):
    rng = np.random.default_rng(1)
    themes = np.repeat(rng.normal(size=(len(lengths), 200)), lengths, axis=0)
    rows = unit((themes + noise * rng.normal(size=themes.shape)).astype(np.float32))
    return Tiles(*[rows.astype(np.float16)] * 3, rows[:, :40], np.zeros(len(rows), np.float32))


def starts(tiles, **guidance):
    return [boundary.time_s / TILE_S for boundary in find_boundaries(tiles, Guidance(**guidance))]


@pytest.mark.parametrize("count", [None, 3, 4])
def test_the_programme_agrees_with_trying_every_cut(count):
    rng, tile_count, longest = np.random.default_rng(count or 0), 9, 4
    tracks = rng.normal(size=(tile_count + 1, longest + 1)).astype(np.float32)
    boundaries = rng.normal(size=((count or 0) + 1, tile_count + 1)).astype(np.float32)
    likelihoods = {}
    for inner in range(tile_count) if count is None else [count - 1]:
        for gaps in combinations(range(1, tile_count), inner):
            spans = list(pairwise([0, *gaps, tile_count]))
            if all(end - start <= longest for start, end in spans):
                scores = (tracks[b, b - a] + boundaries[k if count else 0, b] for k, (a, b) in enumerate(spans, 1))
                likelihoods[gaps] = np.exp(sum(scores))
    chances = [
        sum(p for gaps, p in likelihoods.items() if gap in gaps) / sum(likelihoods.values()) for gap in range(1, 9)
    ]
    assert tuple(best_cut(Problem(tracks, boundaries))) == max(likelihoods, key=likelihoods.get)
    assert posterior(Problem(tracks, boundaries))[1:-1] == pytest.approx(chances, abs=1e-4)


def test_the_band_is_a_part_of_the_whole_matrix():
    tiles = tiles_of([100, 200])
    whole = tiles.bass.astype(float) @ tiles.bass.astype(float).T
    for lag in (0, 1, 149):
        assert band(tiles.bass, 150)[:, lag] == pytest.approx([0] * lag + list(whole.diagonal(lag)), abs=1e-5)


@pytest.mark.parametrize("count", [None, 60])
def test_a_long_mix_is_cut_at_every_change(count):
    lengths = np.random.default_rng(2).integers(35, 120, 60)
    assert starts(tiles_of(lengths), count=count) == pytest.approx(np.cumsum(lengths)[:-1], abs=1.6)


def test_very_long_tracks_are_found_on_coarser_tiles_and_placed_on_fine_ones():
    found = starts(tiles_of([1403, 901, 1100]), count=3, lengths=Lengths(88, 8000))
    assert found == pytest.approx([1403, 2304], abs=1.6)


def test_a_hint_decides_where_the_sound_cannot_but_does_not_overrule_it():
    found = starts(tiles_of([200, 80]), count=3, hints_s={1: 70 * TILE_S, 2: 192 * TILE_S})
    assert found == pytest.approx([70, 200], abs=3)


def test_a_boundary_that_only_the_count_demands_is_less_sure():
    forced, real = find_boundaries(tiles_of([200, 80]), Guidance(count=3))
    assert forced.confidence < 0.7 < 0.95 < real.confidence


def test_no_track_runs_across_a_join():
    assert starts(tiles_of([70, 90, 80]), count=4, joins=[20]) == pytest.approx([70, 160], abs=1.6)
