"""A summary of how a piece sounds, whatever its notes: its timbre, how that moves, and its rhythm."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import scipy.fft

from hashprint.arrays import Features, Samples
from hashprint.features.cepstra import HOP, MEL_BANDS, RATE_HZ, mel_decibels
from hashprint.features.framing import triangles
from hashprint.methods.base import Stored

_COEFFICIENTS = 20
_REGISTERS = 5  # groups of mel bands, from bass drum to cymbals
_SCENE_FRAMES = 512  # about 5 s: long enough to hold a rhythm
_PULSES_HZ = np.geomspace(0.4, 40, 12)  # from bars to roughness
_PULSE_BANDS = triangles(_PULSES_HZ, _SCENE_FRAMES, RATE_HZ // HOP)
_QUIET_DB = -70

# The summary's parts, in order: the mean cepstrum, its spread, its rate of change, and each register's pulse.
PART_WIDTHS = (_COEFFICIENTS - 1, _COEFFICIENTS, _COEFFICIENTS, _REGISTERS * _PULSE_BANDS.shape[1])
SHORTEST_S = 3


@dataclass(frozen=True)
class Timbre:
    def fingerprint(self, blocks: Iterable[Samples]) -> Stored:
        """One row, or none for silence: a mean over short scenes, so that a clip and a whole track compare."""
        scenes = [
            _describe(scene)
            for decibels in mel_decibels(blocks)
            for first in range(0, len(decibels), _SCENE_FRAMES)
            if len(scene := decibels[first : first + _SCENE_FRAMES]) >= _SCENE_FRAMES // 2 and scene.mean() > _QUIET_DB
        ]
        return np.mean(scenes, axis=0, keepdims=True) if scenes else np.zeros((0, sum(PART_WIDTHS)), np.float32)


def _describe(decibels: Features) -> Features:
    decibels = np.maximum(decibels, decibels.max() - 70)
    cepstra = scipy.fft.dct(decibels, norm="ortho")[:, :_COEFFICIENTS]
    registers = decibels.reshape(-1, _REGISTERS, MEL_BANDS // _REGISTERS).mean(axis=2).T
    swings = (registers - registers.mean(axis=1, keepdims=True)) * np.hanning(len(decibels))
    pulse = np.abs(scipy.fft.rfft(swings, _SCENE_FRAMES)) ** 2 @ _PULSE_BANDS / len(decibels)
    spreads = np.concatenate([cepstra.var(axis=0), (cepstra[2:] - cepstra[:-2]).var(axis=0), pulse.ravel()])
    return np.concatenate([cepstra.mean(axis=0)[1:], np.log(spreads + 0.01)], dtype=np.float32)


def standardise(summaries: Features, collection: Features) -> Features:
    """Points whose squared distance is about 1 between two random tracks of the collection. The parts weigh alike."""
    spread = (collection.var(axis=0) if len(collection) else 0) + 0.01
    weights = np.repeat(1 / np.array(PART_WIDTHS), PART_WIDTHS) / len(PART_WIDTHS)
    return summaries * np.sqrt(weights / (2 * spread)).astype(np.float32)
