import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cython_ext.viterbi import accumulate

FORBIDDEN = -1e9


def twin(tracks, boundaries, summed):
    step, totals = int(len(boundaries) > 1), np.full(boundaries.shape, FORBIDDEN)
    totals[0, 0] = boundaries[0, 0]
    for end in range(1, len(tracks)):
        longest = min(end, tracks.shape[1] - 1)
        ways = totals[: len(totals) - step, end - longest : end] + tracks[end, longest:0:-1]
        totals[step:, end] = (np.logaddexp if summed else np.maximum).reduce(ways, axis=1) + boundaries[step:, end]
    return totals


@given(st.integers(1, 40), st.integers(1, 50), st.integers(1, 6), st.booleans(), st.sampled_from("fd"), st.integers(0))
def test_the_totals_equal_the_twins(gaps, longest, states, summed, dtype, seed):
    rng = np.random.default_rng(seed)
    tracks, boundaries = rng.normal(0, 5, (gaps, longest + 1)).astype(dtype), rng.normal(0, 5, (states, gaps))
    for scores in (tracks, boundaries):
        scores[rng.random(scores.shape) < 0.1] = FORBIDDEN
    ours, theirs = accumulate(tracks, boundaries, FORBIDDEN, summed), twin(tracks, boundaries, summed)
    np.testing.assert_allclose(ours.clip(FORBIDDEN / 2), theirs.clip(FORBIDDEN / 2), atol=1e-4)


@pytest.mark.parametrize(("tracks", "boundaries"), [((4, 3), (1, 5)), ((5, 3), (0, 5)), ((0, 3), (1, 0))])
def test_tables_that_do_not_fit_together_are_refused(tracks, boundaries):
    with pytest.raises(ValueError, match="a score for each gap"):
        accumulate(np.zeros(tracks), np.zeros(boundaries), FORBIDDEN, False)
