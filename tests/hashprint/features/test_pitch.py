import numpy as np
import pytest

from hashprint.features.pitch import FRAMES_PER_S, track_pitch
from hashprint.fingerprint.params import RATE_HZ
from hashprint.simulate.degrade import high_pass, white_noise
from tests.support.tones import play

INNER = slice(2, -2)  # the frames whose windows lie within the sound


def midi_of(pitch_hz):
    return 69 + 12 * np.log2(pitch_hz / 440)


def assert_is_tracked(pitch_hz, harmonics, snr_db):
    samples = white_noise(play([midi_of(pitch_hz)], 1.0, harmonics=harmonics), snr_db, np.random.default_rng(0))
    track = track_pitch(samples, RATE_HZ)
    assert track.is_voiced[INNER].all()
    assert track.midi[INNER] == pytest.approx(midi_of(pitch_hz), abs=0.25 if snr_db > 30 else 0.5)


@pytest.mark.parametrize("snr_db", [60, 20])
@pytest.mark.parametrize(("pitch_hz", "harmonics"), [(80, 12), (110, 12), (196, 3), (440, 6)])
def test_a_low_or_high_voice_is_tracked(pitch_hz, harmonics, snr_db):
    assert_is_tracked(pitch_hz, harmonics, snr_db)


def test_a_soprano_is_tracked_in_a_quiet_room():
    assert_is_tracked(880, 4, 60)


@pytest.mark.parametrize("snr_db", [60, 10])
@pytest.mark.parametrize("pitch_hz", [700, 1500, 3000])
def test_a_whistle_is_tracked(pitch_hz, snr_db):
    assert_is_tracked(pitch_hz, 1, snr_db)


def test_a_bass_voice_keeps_its_pitch_class_when_a_phone_cuts_its_fundamental():
    track = track_pitch(high_pass(play([43], 1.0, harmonics=12), RATE_HZ, 200), RATE_HZ)
    assert (track.midi[INNER] - 43 + 6) % 12 == pytest.approx(6, abs=0.25)


@pytest.mark.parametrize("gain", [1, 1e-4])
def test_notes_and_rests_are_placed_in_time_at_any_level(gain):
    samples = play([57, 60, 60, 64], 0.5) * np.float32(gain)
    samples[RATE_HZ : 3 * RATE_HZ // 2] = 0
    track, middles = track_pitch(samples, RATE_HZ), np.arange(1, 8, 2) * FRAMES_PER_S // 4
    assert track.is_voiced[middles].tolist() == [True, True, False, True]
    assert track.midi[middles[[0, 1, 3]]] == pytest.approx([57, 60, 64], abs=0.15)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("gain", [0.1, 0])
def test_noise_and_silence_are_unvoiced(gain):
    noise = gain * np.random.default_rng(0).standard_normal(3 * RATE_HZ, np.float32)
    assert track_pitch(noise, RATE_HZ).is_voiced.mean() <= 0.02
