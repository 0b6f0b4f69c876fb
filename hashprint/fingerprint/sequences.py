"""Chroma and melody prints: features of four bits each, which are aligned by DTW, and a few traits of each track."""

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features
from hashprint.features.chroma import CLASSES
from hashprint.fingerprint.params import SequenceParams

Packed = NDArray[np.uint8]  # (frames, values / 2), the earlier value in the high four bits

_TRAIT_LAGS = (1, 3, 8)
TRAITS = 4 + len(_TRAIT_LAGS)


def pack(features: Features, params: SequenceParams) -> Packed:
    levels = np.rint(features * params.scale + params.zero).clip(0, 15).astype(np.uint8)
    return (levels[:, ::2] << 4 | levels[:, 1::2]).astype(np.uint8)


def unpack(packed: Packed, params: SequenceParams) -> Features:
    """(frames, values)"""
    levels = np.stack([packed >> 4, packed & 15], axis=2).reshape(len(packed), 2 * packed.shape[1])
    return (levels.astype(np.float32) - params.zero) / params.scale


def traits(features: Features) -> NDArray[np.float32]:
    """(TRAITS,): what predicts how well a track fits any clip at all.

    They are the log of its length, its power, how long it holds its notes, how well its registers agree, and how
    closely it follows the circle of fifths.
    """
    frames = max(len(features), 1)
    power = np.einsum("tv,tv->", features, features) / frames + 1e-3
    held = [np.einsum("tv,tv->", features[lag:], features[:-lag]) / frames / power for lag in _TRAIT_LAGS]
    registers = features.shape[1] // CLASSES
    folded = features.reshape(len(features), registers, CLASSES).sum(axis=1)
    shares = np.sum(np.abs(np.fft.rfft(folded)) ** 2, axis=0) * 2 / (features.shape[1] * frames * power)
    return np.array([np.log(frames), np.log(power), *held, shares.sum(), shares[5]], np.float32)
