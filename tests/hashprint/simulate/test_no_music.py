"""The sounds that stand for all that is no music."""

import numpy as np
import pytest

from hashprint.simulate.no_music import NO_MUSIC


@pytest.mark.parametrize("rate_hz", [8000, 22_050])
@pytest.mark.parametrize("name", NO_MUSIC)
def test_a_sound_is_audible_and_follows_its_seed(name, rate_hz):
    first, again, other = (NO_MUSIC[name](3 * rate_hz, rate_hz, np.random.default_rng(seed)) for seed in (1, 1, 2))
    assert (first.shape, first.dtype) == ((3 * rate_hz,), np.float32)
    assert 0.005 < first.std() < 0.5
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
