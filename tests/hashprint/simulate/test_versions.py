import numpy as np
import pytest

from hashprint.features.pitch import FRAMES_PER_S, track_pitch
from hashprint.simulate.songs import RATE_HZ, score
from hashprint.simulate.versions import BASS, HUMMER, WHISTLER, hum, perform


@pytest.mark.parametrize("give", [hum, perform])
def test_a_version_is_seeded_and_as_long_as_its_tempo_says(give):
    first, again = (give(1, 5, 6, 16_000, semitones=2, tempo=1.5) for _ in range(2))
    assert (first.dtype, len(first), np.array_equal(first, again)) == (np.float32, 4 * 16_000, True)
    assert 0.1 < np.abs(first).max() <= 1


@pytest.mark.parametrize("singer", [HUMMER, WHISTLER, BASS])
def test_a_singer_keeps_to_the_melody_in_their_own_octave(singer):
    heard = track_pitch(hum(2, 0, 8, RATE_HZ, semitones=3, singer=singer), RATE_HZ)
    midi = heard.midi[heard.is_voiced]
    written = np.array([note.pitch + 3 for note in score(2, 8) if note.part == "lead"])
    assert len(midi) > 5 * FRAMES_PER_S
    assert np.median(midi) == pytest.approx(singer.middle_midi, abs=7)
    assert np.median(np.abs((midi[:, None] - written + 6) % 12 - 6).min(axis=1)) < 0.25
