"""A summary of how a piece sounds, whatever its notes: its timbre, how that moves, and its rhythm."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import scipy.fft

from hashprint.arrays import Features, Samples
from hashprint.features.framing import triangles
from hashprint.fingerprint.params import CEPSTRA, TIMBRE
from hashprint.methods.base import Stored

_PULSES_HZ = np.geomspace(*TIMBRE.pulse_range_hz, TIMBRE.pulse_corners)
_PULSE_BANDS = triangles(_PULSES_HZ, TIMBRE.scene_frames, CEPSTRA.rate_hz // CEPSTRA.hop_samples)

# The summary's parts, in order: the mean cepstrum, its spread, its rate of change, and each register's pulse.
PART_WIDTHS = (
    TIMBRE.coefficients - 1,
    TIMBRE.coefficients,
    TIMBRE.coefficients,
    TIMBRE.registers * _PULSE_BANDS.shape[1],
)
SHORTEST_S = 3


@dataclass(frozen=True)
class Timbre:
    def fingerprint(self, blocks: Iterable[Samples]) -> Stored:
        """(1, features), or no row for silence: a mean over short scenes, so that clips and tracks compare."""
        scenes = [
            _describe(scene)
            for decibels in CEPSTRA.mel_decibels(blocks)
            for first in range(0, len(decibels), TIMBRE.scene_frames)
            if len(scene := decibels[first : first + TIMBRE.scene_frames]) >= TIMBRE.scene_frames // 2
            and scene.mean() > TIMBRE.quiet_db
        ]
        return np.mean(scenes, axis=0, keepdims=True) if scenes else np.zeros((0, sum(PART_WIDTHS)), np.float32)


def _describe(decibels: Features) -> Features:
    decibels = np.maximum(decibels, decibels.max() - TIMBRE.range_db)
    cepstra = scipy.fft.dct(decibels, norm="ortho")[:, : TIMBRE.coefficients]
    registers = decibels.reshape(-1, TIMBRE.registers, CEPSTRA.mel_bands // TIMBRE.registers).mean(axis=2).T
    swings = (registers - registers.mean(axis=1, keepdims=True)) * np.hanning(len(decibels))
    pulse = np.abs(scipy.fft.rfft(swings, TIMBRE.scene_frames)) ** 2 @ _PULSE_BANDS / len(decibels)
    spreads = np.concatenate([cepstra.var(axis=0), (cepstra[2:] - cepstra[:-2]).var(axis=0), pulse.ravel()])
    return np.concatenate([cepstra.mean(axis=0)[1:], np.log(spreads + TIMBRE.least_spread)], dtype=np.float32)


def standardise(summaries: Features, collection: Features) -> Features:
    """The (tracks, features) summaries, scaled so that two random tracks of the collection are about 1 apart.

    The parts of a summary get equal weight.
    """
    spread = (collection.var(axis=0) if len(collection) else 0) + 0.01
    weights = np.repeat(1 / np.array(PART_WIDTHS), PART_WIDTHS) / len(PART_WIDTHS)
    return summaries * np.sqrt(weights / (2 * spread)).astype(np.float32)
