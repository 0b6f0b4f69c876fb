"""A stretch of music's beats per minute and key, by essentia, which is optional."""

from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

import numpy as np

from hashprint.arrays import Samples
from hashprint.fingerprint.params import RATE_HZ

_NOTES = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}


@dataclass(frozen=True)
class TempoKey:
    bpm: float
    tonic: str  # such as F# or Bb
    minor: bool

    @property
    def key(self) -> str:
        return f"{self.tonic} {'minor' if self.minor else 'major'}"

    @property
    def camelot(self) -> str:
        """The place on the circle of fifths that DJs mix by: C major is 8B, and its relative A minor is 8A."""
        major_semitone = _NOTES[self.tonic[0]] + self.tonic.count("#") - self.tonic.count("b") + 3 * self.minor
        return f"{(7 * major_semitone + 7) % 12 + 1}{'A' if self.minor else 'B'}"


def has_essentia() -> bool:
    return find_spec("essentia") is not None


def tempo_and_key(samples: Samples) -> TempoKey | None:
    """The beats per minute and key of samples at RATE_HZ, or None for silence or less than 8 s."""
    if len(samples) < 8 * RATE_HZ or np.abs(samples).max() < 1e-4:
        return None
    # essentia's default frames, scaled from 44.1 kHz.
    frames = {"frameSize": 256, "hopSize": 32, "frameSizeOSS": 2048, "hopSizeOSS": 256}
    bpm = _compute("PercivalBpmEstimator", samples, sampleRate=RATE_HZ, minBPM=60, maxBPM=200, **frames)
    tonic, scale, _ = _compute("KeyExtractor", samples, sampleRate=float(RATE_HZ), frameSize=2048, hopSize=2048)
    return TempoKey(float(bpm), tonic, scale == "minor") if bpm > 0 else None


def _compute(name: str, samples: Samples, **parameters: float) -> Any:
    """The result of one essentia algorithm. Importing `essentia.standard` for it would take over a second."""
    import essentia

    essentia.log.infoActive = essentia.log.warningActive = False
    algorithm = essentia._essentia.Algorithm(name)
    algorithm.__configure__(**parameters)
    return algorithm.__compute__(np.ascontiguousarray(samples, np.float32))
