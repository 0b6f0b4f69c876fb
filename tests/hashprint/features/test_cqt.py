import numpy as np
import pytest

from hashprint.fingerprint.extract import analyse
from hashprint.fingerprint.params import CONSTANT_Q, PEAKS, RATE_HZ
from hashprint.fingerprint.peaks import unpack_peaks
from hashprint.simulate.songs import compose


def tone(frequency_hz, duration_s=4):
    return np.sin(2 * np.pi * frequency_hz * np.arange(duration_s * RATE_HZ) / RATE_HZ).astype(np.float32)


@pytest.mark.parametrize("position", [0, 24, 60, 120])
def test_a_full_scale_sine_reads_1_in_its_own_bin(position):
    middle = CONSTANT_Q.power(tone(CONSTANT_Q.frequencies_hz[position]))[16:-16]
    assert set(middle.argmax(axis=1)) == {position}
    assert middle[:, position] == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("duration_s", [1, 3, 10, 15])
def test_a_block_fitted_to_a_clip_gives_the_same_power(duration_s):
    samples = compose(5, 20, RATE_HZ)[-duration_s * RATE_HZ :]
    fitted, usual = CONSTANT_Q.fitted_to(16 * duration_s), CONSTANT_Q.power(samples)
    assert len(fitted.blocks().push(samples, last=True)) == 1
    assert np.abs(fitted.power(samples) - usual).sum() < 0.03 * usual.sum()


def test_a_burst_lands_in_the_same_frame_of_the_features_and_the_peaks():
    samples = np.zeros(12 * RATE_HZ, np.float32)
    samples[130 * 640 : 131 * 640] = tone(1000)[:640] * np.hanning(640)
    assert CONSTANT_Q.power(samples).sum(axis=1).argmax() == 130
    assert (130, 200) in zip(*unpack_peaks(analyse([samples]).peaks), strict=True)


@pytest.mark.parametrize("block_samples", [999, 50_000])
def test_the_analysis_does_not_depend_on_how_the_stream_is_cut(block_samples):
    samples = compose(4, 19.3, RATE_HZ)
    whole = analyse([samples])
    cut = analyse(samples[first : first + block_samples] for first in range(0, len(samples), block_samples))
    assert len(whole.features) == 308
    assert len(whole.peaks) == pytest.approx(19.3 * PEAKS.per_s, rel=0.06)
    assert np.array_equal(cut.features, whole.features)
    assert np.array_equal(cut.peaks, whole.peaks)
