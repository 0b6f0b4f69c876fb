"""Chroma: how strongly each of the 12 pitch classes sounds, in each of a few registers."""

from dataclasses import dataclass

import numpy as np

from cython_ext.means import mean_over_frames
from hashprint.arrays import Features
from hashprint.features.contrast import tonal_contrast

CLASSES = 12

_TUNING_FROM_BIN = 40  # lower bins are too wide to tell a tuning


@dataclass(frozen=True)
class Chroma:
    """Its input is a constant-Q of quarter-tone bins, whose first bin is on a note."""

    width_bins: int
    softness: float
    floor_share: float
    pool_frames: int
    note_reach_bins: float  # how far from a note a bin still counts for it
    register_centres: tuple[int, ...]  # in semitones above the first bin
    register_spread: float
    smooth_weights: tuple[float, ...]  # of one and two cycles an octave, which follow the timbre more than the chord
    means: tuple[tuple[int, float], ...]  # over so many pooled frames, that share of the mean is subtracted
    levelling: float  # 1 would give each register the same weight in every frame

    def contrast(self, magnitude: Features) -> Features:
        """(frames, bins): how far each bin stands above its neighbours."""
        return tonal_contrast(
            magnitude, width_bins=self.width_bins, softness=self.softness, floor_share=self.floor_share
        )

    def features(self, contrast: Features, tuning_bins: float) -> Features:
        """(pooled frames, registers × 12), each frame of unit length, or 0 in silence."""
        notes = np.arange((contrast.shape[1] + 1) // 2)
        registers = np.exp(-0.5 * ((notes[:, None] - self.register_centres) / self.register_spread) ** 2)
        gains = np.ones(CLASSES // 2 + 1)
        gains[: 1 + len(self.smooth_weights)] = 0, *self.smooth_weights
        classes = np.fft.irfft(np.fft.rfft(np.eye(CLASSES)[notes % CLASSES]) * gains)
        folding = (registers[:, :, None] * classes[:, None]).reshape(len(notes), -1)
        weights = note_weights(contrast.shape[1], tuning_bins, self.note_reach_bins) @ folding.astype(np.float32)
        chroma = pool(contrast, self.pool_frames) @ weights
        if not len(chroma):
            return chroma
        for frames, share in self.means:
            chroma -= share * mean_over_frames(chroma, frames)
        by_register = chroma.reshape(len(chroma), -1, CLASSES)
        lengths = np.linalg.norm(by_register, axis=2, keepdims=True)
        by_register /= (lengths + 0.3 * lengths.mean(axis=0) + 1e-6) ** self.levelling
        return chroma / (np.linalg.norm(chroma, axis=1, keepdims=True) + 1e-4)


def estimate_tuning(contrast: Features) -> float:
    """How far the notes lie above the even bins: from -1 to 1 bins, which is half a semitone either way."""
    contrast = pool(contrast, 4)
    below, middle, above = (contrast[:, _TUNING_FROM_BIN + k : contrast.shape[1] - 2 + k] for k in range(3))
    is_peak = (middle > below) & (middle > above) & (middle > 0)
    below, middle, above = below[is_peak], middle[is_peak], above[is_peak]
    places = np.nonzero(is_peak)[1] + _TUNING_FROM_BIN + 1 + 0.5 * (below - above) / (below - 2 * middle + above)
    return float(np.angle(np.sum(middle**2 * np.exp(1j * np.pi * places))) / np.pi)


def note_weights(bins: int, tuning_bins: float, reach_bins: float) -> Features:
    """(bins, notes): triangles that turn quarter-tone bins into semitones at that tuning."""
    away = np.arange(bins)[:, None] - 2 * np.arange((bins + 1) // 2) - tuning_bins
    weights = np.maximum(1 - np.abs(away) / reach_bins, 0)
    return (weights / np.maximum(weights.sum(axis=0), 0.5)).astype(np.float32)


def pool(features: Features, frames: int) -> Features:
    """The mean of each whole run of that many frames."""
    count = len(features) // frames
    return features[: count * frames].reshape(count, frames, features.shape[1]).mean(axis=1)
