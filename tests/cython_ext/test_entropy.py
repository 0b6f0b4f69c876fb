from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cython_ext.entropy import own_rises, rest_entropies

EDGES = np.array([1, 2, 9, 40])


def bits(places, levels):
    """The entropy of the real parts' levels, plus that of the imaginary parts'."""
    shares = np.concatenate([np.bincount(part) for part in places.clip(0, levels - 1).astype(int).T]) / len(places)
    return -(shares[shares > 0] * np.log2(shares[shares > 0])).sum()


def twin_rise(both, levels, level_width):
    before, now = both / (level_width * np.sqrt(np.mean(both**2)) + 1e-12) + (levels + 1) / 2
    return bits(now, levels) - bits(before, levels)


def twin_rest(spectrum, band, levels):
    places = (spectrum - spectrum.min(axis=0)) * levels / (np.ptp(spectrum, axis=0) + 1e-12)
    return bits(np.delete(places, band, axis=0), levels)


@given(st.integers(2, 4), st.integers(1, 256), st.floats(0.01, 2), st.sampled_from([0, 1e-3, 50]), st.integers(0))
def test_the_entropies_equal_the_twins(frames, levels, level_width, gain, seed):
    spectra = np.random.default_rng(seed).normal(0, gain, (frames, 40, 2)).astype(np.float32)
    exact, bands = spectra.astype(float), [slice(*edges) for edges in pairwise(EDGES)]
    rises = [[twin_rise(exact[i : i + 2, band], levels, level_width) for band in bands] for i in range(frames - 1)]
    np.testing.assert_allclose(own_rises(spectra, EDGES, levels, level_width), rises, atol=1e-9)
    rests = [[twin_rest(spectrum, band, levels) for band in bands] for spectrum in exact]
    np.testing.assert_allclose(rest_entropies(spectra, EDGES, levels), rests, atol=1e-9)


@pytest.mark.parametrize("odd", [np.nan, np.inf, -np.inf, 3e38])
def test_values_that_are_not_ordinary_numbers_stay_within_the_histogram(odd):
    spectra = np.ones((2, 40, 2), np.float32)
    spectra[1, ::3] = odd
    assert np.abs(own_rises(spectra, EDGES, 256, 0.1)).max() <= 16
    assert np.abs(rest_entropies(spectra, EDGES, 256)).max() <= 16


@pytest.mark.parametrize(
    ("shape", "edges", "levels", "complaint"),
    [
        ((0, 40, 2), [0, 9], 4, "at least one spectrum"),
        ((2, 40, 1), [0, 9], 4, "pairs"),
        *(((2, 40, 2), edges, 4, "edges") for edges in ([0], [-1, 9], [0, 41], [5, 5], [0, 50, 9])),
        ((2, 40, 2), [0, 9], 0, "levels"),
    ],
)
def test_arguments_that_would_reach_outside_an_array_are_refused(shape, edges, levels, complaint):
    arguments = np.zeros(shape, np.float32), np.array(edges), levels
    with pytest.raises(ValueError, match=complaint):
        own_rises(*arguments, 0.1)
    with pytest.raises(ValueError, match=complaint):
        rest_entropies(*arguments)
