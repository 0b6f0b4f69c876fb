import numpy as np
import pytest

from hashprint.fingerprint.params import RATE_HZ
from hashprint.mixes.tempo_key import TempoKey, has_essentia, tempo_and_key


def test_camelot_codes_follow_the_wheel():
    keys = [("C", False), ("A", True), ("B", False), ("Ab", True), ("F#", True), ("Bb", False), ("E", False)]
    assert [TempoKey(120, *key).camelot for key in keys] == ["8B", "8A", "1B", "1A", "11A", "6B", "12B"]


def test_tempo_and_key_follow_the_deck():
    assert TempoKey(120, "A", True).played(1.06, 1.01) == TempoKey(pytest.approx(127.2), "Bb", True)
    assert TempoKey(None, "A", True).played(1.06, 0) == TempoKey(None, "A", True)
    assert (TempoKey(120).key, TempoKey(120).camelot) == ("", "")


@pytest.mark.skipif(not has_essentia(), reason="needs the essentia extra")
def test_sound_without_a_beat_has_no_tempo():
    hisses = (np.random.default_rng(seed).normal(0, 0.1, 20 * RATE_HZ).astype(np.float32) for seed in range(30))
    assert {tempo_and_key(hiss).bpm for hiss in hisses} == {None}


@pytest.mark.skipif(not has_essentia(), reason="needs the essentia extra")
def test_a_pulsing_chord_gives_its_tempo_and_key():
    time_s = np.arange(20 * RATE_HZ) / RATE_HZ
    chord = sum(np.sin(2 * np.pi * hertz * time_s) for hertz in (110, 220, 261.63, 329.63))
    found = tempo_and_key((0.2 * chord * np.exp(-12 * (time_s % (60 / 126)))).astype(np.float32))
    assert (found.bpm, found.key) == (pytest.approx(126, abs=1), "A minor")
    assert tempo_and_key(np.zeros(20 * RATE_HZ, np.float32)) is None
