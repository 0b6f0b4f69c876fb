"""Local contrast of a spectrogram: how far each point stands out. It survives a room better than loudness does."""

import numpy as np

from cython_ext.means import mean_over_bins, mean_over_frames
from hashprint.arrays import Features

_TINY = 1e-9  # below any recorded sound
_STRETCH_ROWS = 48  # 1.5 s of a clip: talk pauses within this, in every band, and music need not


def tonal_contrast(magnitude: Features, *, width_bins: int, softness: float, floor_share: float) -> Features:
    """(frames, bins): each point's log magnitude relative to its neighbours in frequency. Silence gives 0.

    `softness` flattens the valleys, which any noise fills. Bands below `floor_share` of their frame's mean fade out.
    """
    contrast = _log_ratio(magnitude, mean_over_bins(magnitude, width_bins), softness, floor_share)
    contrast -= mean_over_bins(contrast, width_bins)
    return contrast


def rhythmic_contrast(bands: Features, *, width_frames: int, softness: float, floor_share: float) -> Features:
    """(frames, bins): each point's log magnitude relative to its neighbours in time, where drums stand out."""
    contrast = _log_ratio(bands, mean_over_frames(bands, width_frames), softness, floor_share)
    contrast -= mean_over_frames(contrast, width_frames)
    return contrast


def _log_ratio(magnitude: Features, around: Features, softness: float, floor_share: float) -> Features:
    around += floor_share * magnitude.mean(axis=1, keepdims=True) + _TINY
    ratio = np.divide(magnitude, around, out=around)
    ratio *= 1 / softness
    ratio += 1
    return np.log(ratio, out=ratio)


def noise_weights(magnitude: Features, band_bins: int, exponent: float) -> Features:
    """(frames, bins) from 0 to 1: lower where a clip's band is louder than usual, as when someone speaks."""
    bins = magnitude.shape[1]
    edges = np.arange(0, bins, band_bins)
    bands = mean_over_bins(np.add.reduceat(magnitude**2, edges, axis=1), 3)
    loudness = bands.sum(axis=1)
    sounding = loudness > 1e-6 * loudness.max()
    if not sounding.any():
        return np.zeros_like(magnitude)
    usual = np.sort(bands[sounding], axis=0)[sounding.sum() * 3 // 10]
    # What stays loud is not talk. It may be the music itself, after a quiet start.
    stretches = np.array_split(bands, max(1, len(bands) // _STRETCH_ROWS))
    floors = [np.sort(stretch, axis=0)[len(stretch) // 8] for stretch in stretches]
    usual = np.maximum(usual, np.repeat(floors, [len(stretch) for stretch in stretches], axis=0))
    ratios = (usual + _TINY**2) / (np.abs(bands) + _TINY**2)
    weights = np.clip(ratios**exponent, 0.03, 1) * sounding[:, None]
    return np.repeat(weights, band_bins, axis=1)[:, :bins]
