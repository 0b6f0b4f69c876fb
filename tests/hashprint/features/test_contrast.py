import numpy as np
import pytest

from hashprint.features.contrast import noise_weights
from hashprint.fingerprint.hashprints import track_contrast, without_steady


@pytest.fixture
def power():
    return np.random.default_rng(0).exponential(size=(400, 151)).astype(np.float32)


def test_level_and_a_microphones_slope_drop_out(power):
    coloured = power * 1e-4 * np.geomspace(1, 4, 151, dtype=np.float32)
    assert np.corrcoef(track_contrast(power).ravel(), track_contrast(coloured).ravel())[0, 1] > 0.99


def test_a_hum_is_mostly_taken_away_and_a_note_is_kept(power):
    power[:, 40] = power[200:208, 90] = 400
    features = without_steady(track_contrast(power))
    assert 0 < features[200:208, 40].mean() < 0.2 * features[200:208, 90].mean()


def test_only_the_bands_and_moments_that_a_voice_takes_are_trusted_less():
    magnitude = np.ones((100, 60), np.float32)
    magnitude[20:30, :15] = 10
    weights = noise_weights(magnitude, band_bins=3, exponent=0.25)
    assert weights[20:30, :15].max() < 0.4
    assert np.allclose(weights[30:], 1) and np.allclose(weights[:, 21:], 1)
