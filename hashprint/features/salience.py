"""Melody salience: how likely each pitch class is to be the tune, from the constant-Q of a whole band.

No single line is picked, since a wrong pick would lose the tune for good. Two estimates are mixed. A sum over
harmonics hears any instrument; a network of some 700 weights tells a voice from its accompaniment.
"""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cython_ext.means import mean_over_bins, mean_over_frames
from hashprint.arrays import Features
from hashprint.features.chroma import CLASSES, note_weights, pool

# The network sees each pitch with the bins an octave and a fifth below it, and with its first eight harmonics.
OFFSETS_BINS = (-24, -14, 0, 24, 38, 48, 56, 62, 67, 72)
LOWEST_BIN, END_BIN = 24, 104  # 110 Hz to 1.1 kHz
CONTEXT = (5, 3)  # frames and bins that its second layer sees
INPUT_POOL_FRAMES = 2

_PIECE_FRAMES = 64  # at a time, so that the network's inputs stay in the cache

Channels = NDArray[np.float32]  # (channels, frames, bins)


class Network(NamedTuple):
    """benchmarks/fit/salience.py fits it again."""

    first: Features  # (hidden, inputs)
    second: Features  # (context frames × context bins, hidden)
    rest: Features  # (1,): the score of "no melody here"

    def hidden(self, inputs: Channels) -> Channels:
        """(hidden, frames, pitches)"""
        return np.maximum(self.first @ inputs.reshape(len(inputs), -1), 0).reshape(-1, *inputs.shape[1:])

    def scores(self, hidden: Channels) -> Features:
        """(frames - 4, pitches - 2): log probabilities, up to a constant for each frame."""
        taps = (self.second @ hidden.reshape(len(hidden), -1)).reshape(*CONTEXT, *hidden.shape[1:])
        frames, bins = (size - reach + 1 for size, reach in zip(hidden.shape[1:], CONTEXT, strict=True))
        return np.sum([taps[t, b, t : t + frames, b : b + bins] for t, b in np.ndindex(CONTEXT)], axis=0)


@dataclass(frozen=True)
class Salience:
    network: str  # a file beside this one
    width_bins: int
    treble_gain: float
    level_frames: int
    slow_frames: int  # of the network's frames; the accompaniment holds its notes this long
    harmonic_decay: float
    harmonic_range_bins: tuple[float, float]  # the centre and the spread of the pitches that the sum favours
    harmonic_share: float
    slow_share: float
    note_reach_bins: float
    pool_frames: int

    def channels(self, magnitude: Features, contrast: Features) -> Channels:
        """What the network sees, at half the frame rate: the peaks, their slow mean, their change, and the contrast."""
        peaks = np.sqrt(magnitude * np.geomspace(1, self.treble_gain, magnitude.shape[1], dtype=np.float32))
        peaks -= mean_over_bins(peaks, self.width_bins)
        level = np.sqrt(np.einsum("tb,tb->t", peaks, peaks) / peaks.shape[1])[:, None]
        peaks /= mean_over_frames(level, self.level_frames) + 1e-6
        change = np.abs(np.diff(peaks, axis=0, prepend=peaks[:1]))
        peaks, change, contrast = (pool(each, INPUT_POOL_FRAMES) for each in (peaks, change, contrast))
        return np.stack([peaks, mean_over_frames(peaks, self.slow_frames), change, 7 * contrast])

    def features(self, magnitude: Features, contrast: Features, tuning_bins: float) -> Features:
        """(pooled frames, 12), of mean 0. A frame is longer where the tune is clearer, and at most 1 long."""
        if len(magnitude) < self.pool_frames:
            return np.zeros((0, CLASSES), np.float32)
        channels, bins = self.channels(magnitude, contrast), np.arange(LOWEST_BIN, END_BIN)
        notes = note_weights(magnitude.shape[1], tuning_bins, self.note_reach_bins)[bins]
        folding = notes @ np.eye(CLASSES, dtype=np.float32)[np.arange(notes.shape[1]) % CLASSES]
        pooling = self.pool_frames // INPUT_POOL_FRAMES

        learned = pool(np.sqrt(_probabilities(channels, _load(self.network)) @ folding), pooling)
        learned -= self.slow_share * mean_over_frames(learned, self.slow_frames // pooling + 1)

        new = pool(channels[0] - self.slow_share * channels[1], pooling)
        harmonics = np.zeros((new.shape[1] + OFFSETS_BINS[-1], len(bins)), np.float32)
        centre, spread = self.harmonic_range_bins
        for number, offset in enumerate(OFFSETS_BINS[2:8]):
            harmonics[bins + offset, bins - LOWEST_BIN] = self.harmonic_decay**number
        harmonics *= np.exp(-0.5 * ((bins - centre) / spread) ** 2)
        summed = np.maximum(new @ harmonics[: new.shape[1]], 0) ** 1.5 @ folding
        return (1 - self.harmonic_share) * _levelled(learned, 1) + self.harmonic_share * _levelled(summed, 2)


def network_inputs(channels: Channels) -> Channels:
    """(inputs, frames, pitches + 2): every channel at every offset, the pitch itself, and 1 for the bias."""
    padded = np.pad(channels, ((0, 0), (0, 0), (1, 1 + END_BIN + OFFSETS_BINS[-1] - channels.shape[2])))
    shape = (1, channels.shape[1], END_BIN - LOWEST_BIN + 2)
    height = np.broadcast_to(np.linspace(-2, 2, shape[2], dtype=np.float32), shape)
    shifted = [padded[:, :, LOWEST_BIN + offset : END_BIN + offset + 2] for offset in OFFSETS_BINS]
    return np.concatenate([*shifted, height, np.ones(shape, np.float32)])


def _probabilities(channels: Channels, network: Network) -> Features:
    """(frames, pitches). What a frame lacks of 1 is the chance that it has no melody."""
    reach = CONTEXT[0] // 2
    padded = np.pad(channels, ((0, 0), (reach, reach), (0, 0)))
    pieces = (padded[:, at : at + _PIECE_FRAMES + 2 * reach] for at in range(0, channels.shape[1], _PIECE_FRAMES))
    scores = np.concatenate([network.scores(network.hidden(network_inputs(piece))) for piece in pieces])
    odds = np.exp((scores - network.rest).clip(-30, 30))
    return odds / (1 + odds.sum(axis=1, keepdims=True))


def _levelled(salience: Features, softness: float) -> Features:
    salience = salience - salience.mean(axis=1, keepdims=True)
    lengths = np.linalg.norm(salience, axis=1, keepdims=True)
    return salience / (lengths + softness * lengths.mean() + 1e-3)


@cache
def _load(name: str) -> Network:
    weights = json.loads(Path(__file__).with_name(name).read_text())
    return Network(*(np.array(weights[field], np.float32) for field in Network._fields))
