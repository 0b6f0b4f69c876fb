"""A stretch of music's beats per minute and key, by essentia, which is optional."""

from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

import numpy as np

from hashprint.arrays import Samples
from hashprint.fingerprint.params import RATE_HZ

_NOTES = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
_TONICS = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")  # as essentia spells them
_BPM_RANGE = (80, 160)  # one octave
_FASTEST_BPM = 185
_ONSET_HOP = 64
_LEAST_PULSE = 2.6  # the strongest beat over the mean of all; the best of hiss stays under it


@dataclass(frozen=True)
class TempoKey:
    bpm: float | None  # None where it is not reliable
    tonic: str = ""  # such as F# or Bb; empty where it is not reliable, like `key` and `camelot`
    minor: bool = False

    @property
    def key(self) -> str:
        return self.tonic and f"{self.tonic} {'minor' if self.minor else 'major'}"

    @property
    def camelot(self) -> str:
        """The place on the circle of fifths that DJs mix by: C major is 8B, and its relative A minor is 8A."""
        return self.tonic and f"{(7 * (self._semitone + 3 * self.minor) + 7) % 12 + 1}{'A' if self.minor else 'B'}"

    def played(self, tempo: float, pitch_semitones: float) -> "TempoKey":
        """The same music, that much faster and higher."""
        tonic = self.tonic and _TONICS[(self._semitone + round(pitch_semitones)) % 12]
        return TempoKey(self.bpm and self.bpm * tempo, tonic, self.minor)

    @property
    def _semitone(self) -> int:
        return _NOTES[self.tonic[0]] + self.tonic.count("#") - self.tonic.count("b")


def has_essentia() -> bool:
    return find_spec("essentia") is not None


def tempo_and_key(samples: Samples) -> TempoKey | None:
    """The beats per minute and key of samples at RATE_HZ, or None for silence or less than 8 s."""
    if len(samples) < 8 * RATE_HZ or np.abs(samples).max() < 1e-4:
        return None
    tonic, scale, _ = _compute("KeyExtractor", samples, sampleRate=float(RATE_HZ), frameSize=2048, hopSize=2048)
    return TempoKey(_bpm(samples), tonic, scale == "minor")


def _bpm(samples: Samples) -> float | None:
    """The tempo, if two unrelated estimates agree on it. Either alone takes a hall's echo for the beat."""
    if (exact := _strongest_pulse_bpm(samples)) is None:
        return None
    # essentia's default frames, scaled from 44.1 kHz, at twice the hop: this estimate only has to be near.
    frames = {"frameSize": 256, "hopSize": 64, "frameSizeOSS": 1024, "hopSizeOSS": 128}
    rough = _compute("PercivalBpmEstimator", samples, sampleRate=RATE_HZ, minBPM=60, maxBPM=200, **frames)
    if abs(rough / (2 * exact) - 1) < 0.015 and 2 * exact < _FASTEST_BPM:
        return 2 * exact
    return exact if any(abs(rough / (octave * exact) - 1) < 0.015 for octave in (0.5, 1, 2)) else None


def _strongest_pulse_bpm(samples: Samples) -> float | None:
    """The beat that is strongest in the spectrum of the onsets, with its halves and quarters, if it stands out."""
    power = np.square(samples[: len(samples) // _ONSET_HOP * _ONSET_HOP]).reshape(-1, _ONSET_HOP).mean(axis=1)
    onsets, size = np.diff(np.sqrt(power)).clip(0), 1 << 17
    spectrum = np.abs(np.fft.rfft(onsets - onsets.mean(), size))
    bins_per_bpm = size * _ONSET_HOP / RATE_HZ / 60
    beats = np.arange(*(round(bpm * bins_per_bpm) for bpm in _BPM_RANGE))
    pulses = spectrum[np.outer((1, 2, 4), beats)].sum(axis=0)
    return float(beats[pulses.argmax()] / bins_per_bpm) if pulses.max() > _LEAST_PULSE * pulses.mean() else None


def _compute(name: str, samples: Samples, **parameters: float) -> Any:
    """The result of one essentia algorithm. Importing `essentia.standard` for it would take over a second."""
    import essentia

    essentia.log.infoActive = essentia.log.warningActive = False
    algorithm = essentia._essentia.Algorithm(name)
    algorithm.__configure__(**parameters)
    return algorithm.__compute__(np.ascontiguousarray(samples, np.float32))
