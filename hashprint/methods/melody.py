"""A hummed, sung or whistled tune: its pitch is aligned with each track's melody salience, in 24 keys."""

import numpy as np

from hashprint.features import pitch
from hashprint.features.chroma import CLASSES
from hashprint.features.pitch import PitchTrack, semitones_apart
from hashprint.features.sound import count_notes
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
_LEAST_NOTES, _LEAST_VOICED_S = 1.5, 2.5
_PAUSE_SHARE = 0.3  # of a row that is voiced, under which the singer is taking a breath


def melody_parts(track: PitchTrack, warping: Warping = WARPING) -> list[ClipPart]:
    """The hum as pitch classes, so that an octave slip costs nothing. Empty if it has under a second of pitch."""
    voiced = np.flatnonzero(track.is_voiced)
    if len(voiced) < pitch.FRAMES_PER_S:
        return []
    rows = (voiced[-1] + 1) // _FRAMES_PER_ROW
    midi = track.midi[: rows * _FRAMES_PER_ROW].reshape(rows, -1) - _FIRST_CLASS_MIDI
    is_voiced = track.is_voiced[: rows * _FRAMES_PER_ROW].reshape(rows, -1)
    away = semitones_apart(midi[:, :, None], np.arange(_KEYS) * CLASSES / _KEYS)
    nearness = np.einsum("rfk,rf->rk", np.exp(-0.5 * (away / _SPREAD_SEMITONES) ** 2), is_voiced)
    keys = np.stack([np.roll(nearness, -key, axis=1)[:, :: _KEYS // CLASSES] for key in range(_KEYS)])
    keys -= keys.mean(axis=2, keepdims=True)
    shares = is_voiced.mean(axis=1)
    keys *= np.sqrt(shares)[:, None] / (np.linalg.norm(keys, axis=2, keepdims=True) + 1e-6)
    first, is_pause = voiced[0] // _FRAMES_PER_ROW, shares < _PAUSE_SHARE
    skips = np.append(False, is_pause[1:] & ~is_pause[:-1])
    parts = cut_into_parts(warping, keys[:, first:].astype(np.float32), skips[first:])
    return [ClipPart(warping, part.first_row + int(first), part.keys, part.skips) for part in parts]


def has_enough_notes(track: PitchTrack) -> bool:
    """Whether the voice could tell one tune from another. One held note cannot."""
    return count_notes(track) >= _LEAST_NOTES and track.is_voiced.sum() >= _LEAST_VOICED_S * pitch.FRAMES_PER_S
