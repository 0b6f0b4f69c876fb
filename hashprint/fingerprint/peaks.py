"""Spectral peaks: the points of a track that are likeliest to be heard through noise."""

from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from cython_ext.maxima import local_maxima
from hashprint.arrays import Features, Samples

Peaks = NDArray[np.uint32]  # sorted; each is its frame, then its bin in the low BIN_BITS

WINDOW_SAMPLES = 2048  # 200 ms, and bins of 5 Hz: held notes gain on noise, and a room's echo matters less
BINS = 820  # up to 4.1 kHz
LOWEST_BIN = 25  # phones hear little below 125 Hz
BIN_BITS = 10
MOST_FRAMES = 1 << 32 - BIN_BITS
PEAKS_PER_S = 50

_GROUP_FRAMES = 16
_AROUND_BINS = 20


def magnitudes(samples: Samples, hop_samples: int) -> Features:
    """(frames, BINS), of every window that lies wholly within the samples."""
    windows = np.lib.stride_tricks.sliding_window_view(samples, WINDOW_SAMPLES)[::hop_samples]
    return np.abs(np.fft.rfft(windows * _hann(), norm="forward")[:, :BINS])


def pick_peaks(magnitude: Features, first_frame: int) -> Peaks:
    """The peaks of a block of some seconds, whose first and last rows are only there as neighbours."""
    frames, bins = local_maxima(magnitude, 1, 3, 1e-9)
    inside = (frames > 0) & (frames < len(magnitude) - 1) & (bins >= LOWEST_BIN)
    frames, bins = frames[inside], bins[inside]
    running = np.cumsum(magnitude, axis=1)
    around = running[frames, np.minimum(bins + _AROUND_BINS, BINS - 1)] - running[frames, bins - _AROUND_BINS]
    height = magnitude[frames, bins]
    # Loud, but also new in its bin and clear of its neighbours; noise thins out towards the top.
    worth = height * np.sqrt(height / np.maximum(around, height) * height / magnitude.mean(axis=0)[bins] * bins)
    kept = strongest(frames - 1, worth, PEAKS_PER_S)
    return ((frames[kept] - 1 + first_frame).astype(np.uint32) << BIN_BITS) | bins[kept].astype(np.uint32)


def strongest(frames: NDArray[np.int32], worth: NDArray[np.floating], per_s: int) -> NDArray[np.bool_]:
    """Marks the worthiest in each second. `frames` is sorted."""
    kept = np.zeros(len(frames), bool)
    edges = np.searchsorted(frames, np.arange(0, frames.max(initial=0) + _GROUP_FRAMES + 1, _GROUP_FRAMES))
    for first, end in pairwise(edges):
        kept[first + np.argsort(worth[first:end])[-per_s:]] = True
    return kept


def unpack_peaks(peaks: Peaks) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """Frames and bins."""
    return (peaks >> BIN_BITS).astype(np.int32), (peaks & (1 << BIN_BITS) - 1).astype(np.int32)


def peaks_between(peaks: Peaks, first_frame: int, end_frame: int) -> Peaks:
    bounds = np.array(
        [min(max(frame, 0), MOST_FRAMES - 1) << BIN_BITS for frame in (first_frame, end_frame)], np.uint32
    )
    first, end = np.searchsorted(peaks, bounds)
    return peaks[first:end]


@cache
def _hann() -> Samples:
    """Scaled to undo the FFT's norm, without which NumPy would work in double precision."""
    return (WINDOW_SAMPLES * np.hanning(WINDOW_SAMPLES)).astype(np.float32)
