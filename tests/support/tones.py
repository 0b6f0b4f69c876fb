"""Notes of known pitch, for tests of the features."""

from collections.abc import Sequence

import numpy as np

from hashprint.arrays import Samples
from hashprint.fingerprint.params import RATE_HZ


def play(midi: Sequence[float], note_s: float, *, harmonics: int = 6, vibrato_semitones: float = 0.0) -> Samples:
    """One note after another at `RATE_HZ`, with harmonics that fall as a sawtooth's do."""
    pitch = np.repeat(midi, round(note_s * RATE_HZ))
    pitch = pitch + vibrato_semitones * np.sin(2 * np.pi * 5.5 * np.arange(len(pitch)) / RATE_HZ)
    pitch_hz = 440 * 2 ** ((pitch - 69) / 12)
    phase = 2 * np.pi * np.cumsum(pitch_hz) / RATE_HZ
    partials = [np.sin(k * phase) / k * (k * pitch_hz < RATE_HZ / 2) for k in range(1, harmonics + 1)]
    return (0.1 * np.sum(partials, axis=0)).astype(np.float32)


def chords(roots_midi: Sequence[float], chord_s: float) -> Samples:
    """A major triad on each root."""
    return np.sum([play(np.add(roots_midi, interval), chord_s) for interval in (0, 4, 7)], axis=0)
