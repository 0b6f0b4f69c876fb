import io

import numpy as np
import pytest
import soundfile
import soxr

from hashprint.errors import AudioError, UsageError
from hashprint.simulate.degrade import white_noise
from hashprint.tools.compare import compare, load
from hashprint.tools.histogram import histograms
from hashprint.tools.quantize import quantize
from tests.support.music import RATE_HZ, clip

SINE = np.sin(np.arange(RATE_HZ) * 0.1234)


def wav(samples, rate_hz=RATE_HZ, subtype="FLOAT"):
    file = io.BytesIO()
    soundfile.write(file, np.transpose(samples), rate_hz, subtype, format="WAV")
    return io.BytesIO(file.getvalue())


def compared(first, second, second_rate_hz=RATE_HZ):
    return compare(load(wav(first)), load(wav(second, second_rate_hz)))


def test_each_channel_and_their_mean_are_counted():
    left, right, mono = histograms(wav([np.full(5000, 0.5), np.full(5000, -1.5)]))
    assert [(one.name, one.counts.argmax(), one.counts.max()) for one in (left, right, mono)] == [
        ("left", 192, 5000),
        ("right", 0, 5000),
        ("mono", 64, 5000),
    ]
    assert (left.rms, left.clipped, right.peak, right.clipped) == (0.5, 0, 1.5, 5000)


@pytest.mark.parametrize("bits", [4, 8, 12])
def test_a_full_scale_sine_has_the_textbook_snr(bits):
    assert quantize(wav(SINE), bits).snr_db == pytest.approx(6.02 * bits + 1.76, abs=0.6)


@pytest.mark.parametrize("bits", [1, 2, 5])
def test_the_file_holds_as_many_levels_as_the_bits_allow(bits):
    samples, _ = soundfile.read(io.BytesIO(quantize(wav(SINE), bits).as_file("FLAC")))
    assert len(np.unique(samples)) == 2**bits
    assert np.abs(samples - SINE).max() <= 2**-bits + 1e-4


def test_sixteen_bits_of_a_sixteen_bit_file_change_nothing():
    assert quantize(wav(SINE, subtype="PCM_16"), 16).snr_db is None


def test_a_factor_averages_samples():
    quantized = quantize(wav([0.25, 0.75, -0.5, 0, 0.5], 8000), 16, 2)
    assert (quantized.rate_hz, quantized.samples.tolist()) == (4000, [16_384, -8192, 16_384])
    assert quantized.snr_db == pytest.approx(10 * np.log10(1.125 / 0.25))


@pytest.mark.parametrize("factor", [4, 11, 100])
def test_a_factor_that_does_not_divide_the_rate_keeps_the_duration(factor):
    quantized = quantize(wav(clip(1)), 8, factor)
    assert soundfile.info(io.BytesIO(quantized.as_file("FLAC"))).duration == pytest.approx(8, abs=1 / quantized.rate_hz)


@pytest.mark.parametrize(("bits", "factor"), [(0, 1), (17, 1), (8, 0), (8, -1), (8, 101)])
def test_bits_and_factors_out_of_range_are_refused(bits, factor):
    with pytest.raises(UsageError):
        quantize(wav(SINE), bits, factor)


def test_a_rate_that_flac_cannot_hold_is_explained():
    with pytest.raises(AudioError, match="larger factor"):
        quantize(wav(SINE, 176_401), 8).as_file("FLAC")


def test_silence_has_no_snr():
    with pytest.raises(AudioError, match="silence"):
        quantize(wav(0 * SINE), 8)
    with pytest.raises(AudioError, match="silent"):
        compared(0 * SINE, SINE)


@pytest.mark.parametrize("lag", [0, 1, 1105, 70_001, -33, -50_000])
def test_a_noisy_copy_is_lined_up_to_the_sample(lag):
    first, second = clip(1)[max(-lag, 0) :], clip(1)[max(lag, 0) : -777]
    comparison = compared(first, white_noise(second, 20, np.random.default_rng(0)))
    assert round(comparison.offset_s * RATE_HZ) == lag
    assert comparison.snr_db == pytest.approx(20, abs=0.5)
    assert comparison.lengths_differ


def test_the_largest_error_is_found_in_either_channel():
    stereo = np.array([clip(1), clip(2)])
    marred = stereo.copy()
    marred[1, 99_999] += 0.25
    assert compared(stereo, marred).largest_error == pytest.approx(0.25)


def test_another_rate_and_channel_count_are_brought_to_the_firsts():
    comparison = compared([clip(1), clip(1)], soxr.resample(clip(1), RATE_HZ, 48_000), 48_000)
    assert (comparison.offset_s, comparison.lengths_differ, comparison.identical) == (0, False, False)
    assert comparison.snr_db > 25


@pytest.mark.parametrize("samples", [SINE, 0 * SINE, SINE[1:3]])
def test_equal_files_are_identical(samples):
    assert compared(samples, samples).identical


def test_an_exact_excerpt_has_no_error_but_is_not_identical():
    comparison = compared(clip(1), clip(1)[RATE_HZ : 3 * RATE_HZ])
    assert (comparison.snr_db, comparison.offset_s, comparison.identical) == (None, 1, False)


def test_different_music_lines_up_nowhere():
    assert compared(clip(1), clip(2)).offset_s is None


@pytest.mark.parametrize("tool", [load, histograms, lambda source: quantize(source, 8, 100)])
def test_a_file_over_the_limit_is_refused(monkeypatch, tool):
    monkeypatch.setattr("hashprint.tools.limits._LONGEST_S", 7)
    with pytest.raises(AudioError, match="shorter"):
        tool(wav(clip(1)))
