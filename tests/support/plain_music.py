"""Music with very little in it, which a search may take for a metronome or a steady tone."""

import numpy as np

from hashprint.arrays import Samples


def techno(seed: int, duration_s: float, rate_hz: int) -> Samples:
    """A kick on every beat, a hat between the beats, and one bar of bass for ever."""
    rng = np.random.default_rng([seed, 3])
    time_s = np.arange(round(rate_hz * 15 / rng.uniform(118, 134))) / rate_hz  # of a sixteenth note
    bar = np.zeros((16, len(time_s)))
    bar[::4] += np.sin(2 * np.pi * rng.uniform(55, 80) * time_s) * np.exp(-30 * time_s)
    bar[2::4] += 0.2 * np.diff(rng.normal(size=len(time_s) + 1)) * np.exp(-100 * time_s)
    bass = np.sign(np.sin(2 * np.pi * np.outer(110 * 2 ** (rng.integers(12, size=16) / 12), time_s)))
    bar += 0.15 * bass * np.exp(-12 * time_s) * (rng.random((16, 1)) < 0.6)
    return np.resize(bar / 2, round(duration_s * rate_hz)).astype(np.float32)


def held_chords(seed: int, duration_s: float, rate_hz: int, chord_s: float = 5) -> Samples:
    """Chords of slowly swelling notes that fade into each other. A `chord_s` as long as the track gives a drone."""
    rng = np.random.default_rng([seed, 4])
    hop, length = round(chord_s * rate_hz), round(duration_s * rate_hz)
    time_s = np.arange(hop + rate_hz) / rate_hz
    fades = np.minimum(np.minimum(time_s, time_s[::-1]), 1)
    track = np.zeros(length + len(time_s))
    for start in range(0, length, hop):
        for midi in rng.integers(45, 57) + np.array([-12, 0, rng.choice([3, 4]), 7, rng.choice([10, 12, 14])]):
            phase = 2 * np.pi * 440 * 2 ** ((midi - 69 + rng.normal(0, 0.05)) / 12) * time_s
            swell = 1 + 0.4 * np.sin(rng.uniform(0.3, 2) * time_s + rng.uniform(0, 2 * np.pi))
            wave = sum(rng.uniform(0.3, 1) / number * np.sin(number * phase) for number in range(1, 7))
            track[start : start + len(time_s)] += 0.06 * fades * swell * wave
    return track[:length].astype(np.float32)
