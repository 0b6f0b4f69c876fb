"""A hummed, sung or whistled tune: its pitch is aligned with each track's melody salience, in 24 keys."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hashprint.features import pitch
from hashprint.features.chroma import CLASSES
from hashprint.features.pitch import PitchTrack
from hashprint.fingerprint.params import MELODY_PRINTS
from hashprint.matching.dtw import ROWS_PER_S, ClipPart, Warping, cut_into_parts

_DOUBLINGS = (-0.9, -0.65, -0.42, -0.2, 0, 0.2, 0.42, 0.65, 0.9)
WARPING = Warping(
    MELODY_PRINTS, tuple(2**each for each in _DOUBLINGS), step_cost=0.42, tempo_cost=0.03, outline_tempos=(0.7, 1, 1.4)
)

_FIRST_CLASS_MIDI = 33  # A1, where the constant-Q starts
_KEYS = 24  # nobody hums in tune with the record
_SPREAD_SEMITONES = 0.65  # how far off a sung note usually is
_FRAMES_PER_ROW = pitch.FRAMES_PER_S // ROWS_PER_S
_HELD_FRAMES = 5
_PAUSE_SHARE = 0.3  # of a row that is voiced, under which the singer is taking a breath


def melody_parts(track: PitchTrack, warping: Warping = WARPING) -> list[ClipPart]:
    """The hum as pitch classes, so that an octave slip costs nothing. Empty if it has under a second of pitch."""
    voiced = np.flatnonzero(track.is_voiced)
    if len(voiced) < pitch.FRAMES_PER_S:
        return []
    rows = (voiced[-1] + 1) // _FRAMES_PER_ROW
    midi = track.midi[: rows * _FRAMES_PER_ROW].reshape(rows, -1) - _FIRST_CLASS_MIDI
    is_voiced = track.is_voiced[: rows * _FRAMES_PER_ROW].reshape(rows, -1)
    away = _semitones_apart(midi[:, :, None], np.arange(_KEYS) * CLASSES / _KEYS)
    nearness = np.einsum("rfk,rf->rk", np.exp(-0.5 * (away / _SPREAD_SEMITONES) ** 2), is_voiced)
    keys = np.stack([np.roll(nearness, -key, axis=1)[:, :: _KEYS // CLASSES] for key in range(_KEYS)])
    keys -= keys.mean(axis=2, keepdims=True)
    shares = is_voiced.mean(axis=1)
    keys *= np.sqrt(shares)[:, None] / (np.linalg.norm(keys, axis=2, keepdims=True) + 1e-6)
    first, is_pause = voiced[0] // _FRAMES_PER_ROW, shares < _PAUSE_SHARE
    skips = np.append(False, is_pause[1:] & ~is_pause[:-1])
    parts = cut_into_parts(warping, keys[:, first:].astype(np.float32), skips[first:])
    return [ClipPart(warping, part.first_row + int(first), part.keys, part.skips) for part in parts]


@dataclass(frozen=True)
class Voice:
    """What a pitch track says about who made the sound."""

    strength: float  # the mean fit of one pitch to the loud frames
    explained: float  # the mean share of the voiced frames' power that one pitch explains
    steady: float  # the share of voiced frames in notes that are held; talk glides
    notes: float  # how many different pitch classes are held, in effect
    voiced_s: float

    # The limits lie between real hums and music or talk: benchmarks/fit/voice.py shows how these spread.

    @property
    def is_surely_alone(self) -> bool:
        """Where one pitch explains less, it may be a singer over a quiet band."""
        return self.may_be_alone and self.explained >= 0.83

    @property
    def is_alone(self) -> bool:
        return self.is_surely_alone or (self.strength >= 0.3 and self.explained >= 0.76)

    @property
    def may_be_alone(self) -> bool:
        """As a hum in a noisy room is, and some music."""
        return self.strength >= 0.24 and self.explained >= 0.72

    @property
    def holds_notes(self) -> bool:
        return self.steady >= 0.06

    @property
    def has_enough_notes(self) -> bool:
        return self.notes >= 1.5 and self.voiced_s >= 2.5


def describe_voice(track: PitchTrack) -> Voice:
    is_voiced, midi = track.is_voiced, track.midi
    if not is_voiced.any():
        return Voice(0, 0, 0, 0, 0)
    first, middle, last = midi[:-_HELD_FRAMES], midi[2 : 2 - _HELD_FRAMES], midi[_HELD_FRAMES:]
    is_held = np.maximum(_semitones_apart(first, middle), _semitones_apart(first, last)) < 0.5
    held = first[is_held & is_voiced[:-_HELD_FRAMES] & is_voiced[_HELD_FRAMES:]]
    some = held[:: 1 + len(held) // 500]
    alike = np.exp(-0.5 * (_semitones_apart(some[:, None], some) / _SPREAD_SEMITONES) ** 2).mean() if len(held) else 1
    strength, explained = track.strength[track.is_loud].mean(), track.explained[is_voiced].mean()
    voiced = int(is_voiced.sum())
    return Voice(float(strength), float(explained), len(held) / voiced, float(1 / alike), voiced / pitch.FRAMES_PER_S)


def _semitones_apart(one: NDArray[np.float64], other: NDArray[np.float64]) -> NDArray[np.float64]:
    """In the nearest octave."""
    return np.abs((one - other + CLASSES / 2) % CLASSES - CLASSES / 2)
