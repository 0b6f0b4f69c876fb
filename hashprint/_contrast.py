"""What of a spectrogram survives a room and a microphone: how far each point stands out, not how loud it is."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from hashprint._arrays import Features

_TINY = 1e-9  # below any recorded sound


def contrast(magnitude: Features, width_bins: int, softness: float) -> Features:
    """Each bin against its neighbours in frequency. Silence gives 0.

    `softness` flattens the valleys, which any noise fills.
    """
    around = uniform_filter1d(magnitude, width_bins, axis=1, mode="nearest")
    around += 0.01 * magnitude.mean(axis=1, keepdims=True) + _TINY
    ratio = np.divide(magnitude, around, out=around)
    ratio *= 1 / softness
    ratio += 1
    lifted = np.log(ratio, out=ratio)
    lifted -= uniform_filter1d(lifted, width_bins, axis=1, mode="nearest")
    return lifted


def trust(magnitude: Features, band_bins: int) -> Features:
    """From 0 to 1 for each point of a clip: less where its band is louder than usual, as when someone speaks."""
    bins = magnitude.shape[1]
    edges = np.arange(0, bins, band_bins)
    bands = uniform_filter1d(np.add.reduceat(magnitude**2, edges, axis=1), 3, axis=1, mode="nearest")
    loudness = bands.sum(axis=1)
    sounding = loudness > 1e-6 * loudness.max()
    if not sounding.any():
        return np.zeros_like(magnitude)
    usual = np.sort(bands[sounding], axis=0)[sounding.sum() * 3 // 10]
    weights = np.clip((usual + _TINY**2) / (np.abs(bands) + _TINY**2), 1e-3, 1) ** 0.25 * sounding[:, None]
    return np.repeat(weights, band_bins, axis=1)[:, :bins]
