import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cython_ext.means import mean_over_bins, mean_over_frames


def twin(values, width):
    windows = [values[max(0, row - width // 2) : row - width // 2 + width] for row in range(len(values))]
    return np.array([window.mean(axis=0, dtype=float) for window in windows]).reshape(values.shape)


@given(st.integers(0, 40), st.integers(1, 40), st.integers(1, 90), st.integers(0, 2**32))
def test_means_equal_the_twins(frames, bins, width, seed):
    values = np.random.default_rng(seed).standard_normal((frames, bins), np.float32)
    np.testing.assert_allclose(mean_over_frames(values, width), twin(values, width), atol=1e-6)
    np.testing.assert_allclose(mean_over_bins(values, width), twin(values.T, width).T, atol=1e-6)


@pytest.mark.parametrize("mean", [mean_over_frames, mean_over_bins])
def test_an_empty_window_is_refused(mean):
    with pytest.raises(ValueError, match="at least 1"):
        mean(np.zeros((3, 3), np.float32), 0)
