"""The ways in which a clip may differ from its track in tempo and pitch, and how unlikely each is."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hashprint.arrays import Features


class Shift(NamedTuple):
    tempo: float  # the clip's tempo divided by the track's
    pitch_semitones: float

    @property
    def ratio(self) -> float:
        """The clip's frequencies divided by the track's."""
        return 2 ** (self.pitch_semitones / 12)


UNSHIFTED = Shift(1.0, 0.0)

_WIDEST_SEMITONES = 6.7  # 0.7 times the speed, and a margin
_RESAMPLED_SEMITONES = 0.06
_TEMPOS = (1.0, 0.96, 1.04, 0.92, 1.08)  # each covers 2% either way
_SPEEDS = [Shift(2 ** (step / 48), step / 4) for step in range(-7, 8) if step]
_PLAYBACKS = [*(Shift(tempo, 0.0) for tempo in _TEMPOS), *_SPEEDS]  # what a player does to the same recording
GRID = (*_PLAYBACKS, *(Shift(tempo, step / 2) for step in (-2, 2, -4, 4, -1, 1, -3, 3) for tempo in _TEMPOS))
GRID_TEMPO_REACH = 0.12
PLAYBACK_SHIFTS = len(_PLAYBACKS)  # the grid starts with these, and the first of them is no shift


def is_resampled(tempos: ArrayLike, pitches_semitones: ArrayLike) -> NDArray[np.bool_]:
    """Whether the pitch goes with the tempo, as on a record at another speed."""
    return np.abs(12 * np.log2(tempos) - pitches_semitones) < _RESAMPLED_SEMITONES


def is_played_back(shift: Shift) -> bool:
    """Whether a plain player could have made the shift: there is none, or it is a clear change of speed."""
    tempo, pitch = shift
    return shift == UNSHIFTED or (abs(pitch) > 0.2 and abs(12 * math.log2(tempo) - pitch) < _RESAMPLED_SEMITONES)


def shift_penalty(tempos: NDArray[np.float64], pitches_semitones: NDArray[np.float64]) -> NDArray[np.float64]:
    """A penalty for each shift: 0 for none, and up to 2.2. Each free parameter gives a wrong track more chances."""
    same_tempo, same_pitch = np.abs(tempos - 1) < 1e-3, np.abs(pitches_semitones) < 0.02
    in_another_key = np.abs(pitches_semitones - np.round(pitches_semitones)) < 0.06
    transposed = np.where(in_another_key, 1.6, 2.2) - 0.3 * same_tempo
    retimed = np.where(np.abs(tempos - 1) <= 0.02, 0.5, 1.0) * ~same_tempo
    return np.where(same_pitch, retimed, np.where(is_resampled(tempos, pitches_semitones), 1.2, transposed))


GRID_PENALTY = shift_penalty(*np.array(GRID).T)


def shifts_near(estimate: Shift) -> list[Shift]:
    """The shifts that an estimate from chroma may stand for, on the grid and beyond it.

    Its tempo is good to a few percent, and its pitch to a small part of a semitone, but in an unknown octave.
    """
    tempo, pitch = estimate
    if abs(12 * np.log2(tempo)) > _WIDEST_SEMITONES + 0.5:
        return []
    shifts = []
    for semitones in (pitch, pitch - np.copysign(12, pitch)):
        if abs(semitones) <= _WIDEST_SEMITONES:
            if abs(12 * np.log2(tempo) - semitones) < 1.5:  # a record at another speed: the pitch tells the tempo
                shifts.append(Shift(2 ** (semitones / 12), semitones))
            shifts += [Shift(tempo * factor, round(2 * semitones) / 2) for factor in (0.97, 1, 1.03)]
    beyond = [shift for shift in shifts if abs(shift.tempo - 1) > 0.09 or abs(shift.pitch_semitones) > 1.8]
    if abs(tempo - 1) > GRID_TEMPO_REACH or abs(pitch) > 2.25:
        return beyond
    nearest = min(GRID, key=lambda shift: abs(shift.pitch_semitones - pitch) + 3 * abs(shift.tempo - tempo))
    return [*dict.fromkeys([nearest, UNSHIFTED if abs(pitch) < 0.5 else nearest]), *beyond]


def sketched_as(shift: Shift) -> list[Shift]:
    """The shifts at which sketches are scanned in place of this one.

    A sketch's half-second frames barely change with 5% of tempo, so two tempos cover all five.
    """
    tempo, pitch_semitones = shift
    if shift == UNSHIFTED or pitch_semitones % 0.5:
        return [shift]
    reach = 0.045 if pitch_semitones else 0.07
    return [Shift(1 + way * reach, pitch_semitones) for way in (-1, 1) if way * (tempo - 1) >= 0]


def lowered(features: Features, pitch_semitones: float) -> Features:
    """Constant-Q features (frames, bins) transposed down, to the nearest half bin. Bins from beyond the edge are 0."""
    halves = round(4 * pitch_semitones)
    if not halves:
        return features
    bins, reach = features.shape[1], abs(halves) // 2 + 1
    padded = np.zeros((len(features), bins + 2 * reach), np.float32)
    padded[:, reach:-reach] = features
    below, above = reach + halves // 2, reach - -halves // 2
    return (padded[:, below : below + bins] + padded[:, above : above + bins]) / 2
