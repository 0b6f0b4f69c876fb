import numpy as np
import pytest
import soxr

from hashprint.simulate.songs import compose


def likeness(first, second):
    size = 2 * len(first)
    products = np.fft.irfft(np.fft.rfft(first, size) * np.fft.rfft(second, size).conj())
    return np.abs(products) / np.linalg.norm(first) / np.linalg.norm(second)


def test_a_seed_is_one_song_at_any_length_and_rate():
    song = compose(3, 6, 22_050)
    assert song.dtype == np.float32
    assert np.array_equal(song, compose(3, 9, 22_050)[: 6 * 22_050])
    assert likeness(song, soxr.resample(compose(3, 6, 48_000), 48_000, 22_050))[0] > 0.99


@pytest.mark.parametrize("seed", range(4))
def test_a_song_is_audible_unlike_the_next_and_no_loop(seed):
    song = compose(seed, 20, 8000)
    assert song.std() > 0.05
    assert np.abs(song).max() < 1
    assert likeness(song, compose(seed + 1, 20, 8000)).max() < 0.3
    assert likeness(song, song)[8000 : len(song)].max() < 0.5
