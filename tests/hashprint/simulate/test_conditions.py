import numpy as np
import pytest

from hashprint.errors import UsageError
from hashprint.simulate.conditions import DEFAULT_CONDITIONS, RATE_HZ, read_condition
from tests.support.music import clip

TIME_S = np.arange(5 * RATE_HZ) / RATE_HZ


def degraded(text, samples, seed=0):
    return read_condition(f"{text}+length:2").apply(samples, np.random.default_rng(seed))


def tone(pitch_hz):
    return (0.5 * np.sin(2 * np.pi * pitch_hz * TIME_S)).astype(np.float32)


def level_db(samples, pitch_hz):
    return 20 * np.log10(np.abs(np.fft.rfft(samples * np.hanning(len(samples))))[2 * pitch_hz])


@pytest.mark.parametrize("text", [*DEFAULT_CONDITIONS[1:], "g711", "mp3:8", "mp3:320", "mp3:50", "opus:128"])
def test_each_condition_changes_the_clip_and_keeps_its_length(text):
    heard = degraded(text, clip(1))
    assert (heard.dtype, len(heard)) == (np.float32, 2 * RATE_HZ)
    assert heard.std() > 0.001
    assert np.array_equal(heard, clip(1)[: len(heard)]) == (text == "length:3")
    assert np.array_equal(heard, degraded(text, clip(1)))


@pytest.mark.parametrize(("noise", "snr_db"), [("white", 12), ("babble", -6)])
def test_noise_comes_at_the_snr_asked_for(noise, snr_db):
    heard = degraded(f"{noise}:{snr_db}", clip(1))
    music = clip(1)[: len(heard)]
    assert 20 * np.log10(music.std() / (heard - music).std()) == pytest.approx(snr_db, abs=0.1)


@pytest.mark.parametrize(
    ("text", "pitch", "pace"), [("speed:1.2", 1.2, 1.2), ("tempo:1.2", 1, 1.2), ("pitch:-3", 2 ** (-3 / 12), 1)]
)
def test_pitch_and_pace_move_as_asked(text, pitch, pace):
    heard = degraded(text, tone(1000) * (TIME_S < 1.5))
    assert np.abs(np.fft.rfft(heard)).argmax() / 2 == pytest.approx(1000 * pitch, rel=0.005)
    assert np.flatnonzero(np.abs(heard) > 0.25)[-1] / RATE_HZ == pytest.approx(1.5 / pace, abs=0.04)


@pytest.mark.parametrize(("text", "lost_hz"), [("highpass:800", 100), ("gsm", 6000), ("g711", 60)])
def test_filters_and_telephones_lose_what_is_outside_their_band(text, lost_hz):
    heard = degraded(text, tone(lost_hz) + tone(1500))
    assert level_db(heard, lost_hz) < level_db(heard, 1500) - 40


def test_a_rooms_echo_falls_by_60_db_in_its_time():
    echo = degraded("reverb:1", (TIME_S == 0).astype(np.float32))
    early, late = (echo[start : start + 2000].std() for start in (100, 100 + RATE_HZ // 2))
    assert 20 * np.log10(early / late) == pytest.approx(30, abs=1.5)


def test_gain_clips_the_peaks():
    assert np.mean(np.abs(degraded("clipping:6.02", tone(441))) == 1) == pytest.approx(2 / 3, abs=0.03)


@pytest.mark.parametrize("text", ["", "fog", "white:loud", "white:nan", "speed:0", "gsm:3", "length:0.2", "clean+"])
def test_a_condition_that_makes_no_sense_is_refused(text):
    with pytest.raises(UsageError):
        read_condition(text)
