"""Chroma and melody prints: features of four bits each, which are aligned by DTW."""

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features
from hashprint.features.chroma import CLASSES, pool
from hashprint.fingerprint.params import SequenceParams

Packed = NDArray[np.uint8]  # (frames, values / 2), the earlier value in the high four bits

WEIGHT_UNIT = 127  # a clip's values are at most 1, and become bytes


def pack(features: Features, params: SequenceParams) -> Packed:
    levels = np.rint(features * params.scale + params.zero).clip(0, 15).astype(np.uint8)
    return (levels[:, ::2] << 4 | levels[:, 1::2]).astype(np.uint8)


def unpack(packed: Packed, params: SequenceParams) -> Features:
    """(frames, values)"""
    levels = np.stack([packed >> 4, packed & 15], axis=2).reshape(len(packed), 2 * packed.shape[1])
    return (levels.astype(np.float32) - params.zero) / params.scale


def in_all_keys(features: Features) -> NDArray[np.float32]:
    """(12, rows, values): features of pitch classes, lowered by 0 to 11 semitones."""
    registers = features.reshape(len(features), features.shape[1] // CLASSES, CLASSES)
    return np.stack([np.roll(registers, -key, axis=2).reshape(features.shape) for key in range(CLASSES)])


def outline(features: Features, params: SequenceParams) -> Features:
    """(fewer rows, fewer values): features of pitch classes, averaged over time and over registers."""
    folding = np.kron(np.array(params.outline_registers, np.float32).T, np.eye(CLASSES, dtype=np.float32))
    folded = pool(features, params.outline_frames) @ folding
    return folded / (np.linalg.norm(folded, axis=1, keepdims=True) + 1e-3) ** params.outline_levelling
