"""In one file, so that only one process waits while librosa compiles."""

import numpy as np
import pytest

from hashprint.features.cqt import ConstantQ
from hashprint.fingerprint.params import CEPSTRA, RATE_HZ
from hashprint.simulate.songs import compose


@pytest.mark.filterwarnings("ignore")
def test_the_constant_q_agrees_with_librosas():
    import librosa

    samples, ours = compose(3, 10, RATE_HZ), ConstantQ(RATE_HZ, 640)
    theirs = librosa.cqt(samples, sr=RATE_HZ, hop_length=32, fmin=ours.lowest_hz, n_bins=121, bins_per_octave=24)
    lengths = librosa.filters.wavelet_lengths(freqs=ours.frequencies_hz, sr=RATE_HZ)[0]
    expected = (4 * np.abs(theirs.T[:3200]) ** 2 / lengths).reshape(160, 20, 121).mean(axis=1)
    audible = expected > 1e-4 * expected.max()
    error_db = np.abs(10 * np.log10(ours.power(samples)[audible] / expected[audible]))
    assert audible.mean() > 0.2
    assert np.median(error_db) < 0.3
    assert np.percentile(error_db, 95) < 1.5


def test_the_cepstra_equal_librosas():
    import librosa.feature

    song = compose(2, 2, 16_000)
    ours = np.concatenate([CEPSTRA.cepstra(decibels) for decibels in CEPSTRA.mel_decibels([song])])
    emphasised = np.pad(song[1:] - 0.95 * song[:-1], (512 - 400) // 2)  # librosa centres the window in its frame
    frames = {"n_fft": 512, "win_length": 400, "hop_length": 160, "window": "hamming", "center": False}
    bands = {"n_mels": 40, "fmin": 100, "fmax": 7000, "htk": True, "norm": None}
    power = librosa.feature.melspectrogram(y=emphasised, sr=16_000, **frames, **bands)
    theirs = librosa.feature.mfcc(S=librosa.power_to_db(power, amin=1e-8, top_db=None), n_mfcc=13)
    np.testing.assert_allclose(ours, theirs.T, atol=0.01)
