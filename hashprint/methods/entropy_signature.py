"""The multi-band spectral entropy signature (Camarena-Ibarrola and Chávez): 24 bits a frame.

Bit b says whether the entropy of Bark band b rose since the frame before. A band's entropy is that of a
256-level histogram of the spectrum's real parts, plus that of its imaginary parts. There are two forms:

- "own" counts the band's own values. Both frames are cut into the same levels, scaled to the band's strength
  in the two, so that neither the gain nor the microphone's colour moves them.
- "rest" counts the frame's values less the band's own, in levels that span the frame.
"""

import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np
import scipy.fft
from numpy.typing import NDArray

from hashprint.arrays import Features, Samples
from hashprint.features.framing import stream_frames
from hashprint.fingerprint.params import ENTROPY

# As plain numbers, which numba compiles in.
RATE_HZ, FRAME, HOP = ENTROPY.rate_hz, ENTROPY.frame_samples, ENTROPY.hop_samples
LEVELS, STEP = ENTROPY.levels, ENTROPY.level_width
BARK_EDGES_HZ = np.array(ENTROPY.bark_edges_hz)
EDGES = np.round(BARK_EDGES_HZ * FRAME / RATE_HZ).astype(np.int64)
BANDS = len(EDGES) - 1
TIE_BITS = 1e-9  # a smaller rise is rounding

_WINDOW = np.hanning(FRAME).astype(np.float32)
_N_LOG_N = np.arange(FRAME) * np.log2(np.arange(FRAME).clip(1))
_FRAMES_PER_TASK = 16  # their spectra stay in the cache

Signature = NDArray[np.uint32]


def signature(blocks: Iterable[Samples], form: str = "own") -> Signature:
    """(frames - 1,): a 24-bit word for each frame but the first, from samples at RATE_HZ.

    It starts its own threads, because numba's may not serve two callers at once.
    """
    words = [np.zeros(0, np.uint32)]
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        for pairs in stream_frames(blocks, FRAME + HOP, HOP):
            tasks = [pairs[first : first + _FRAMES_PER_TASK] for first in range(0, len(pairs), _FRAMES_PER_TASK)]
            words += pool.map(_words, tasks, [form] * len(tasks))
    return np.concatenate(words)


def _words(pairs: Features, form: str) -> Signature:
    frames = np.concatenate([pairs[:, :FRAME], pairs[-1:, HOP:]])
    frames *= _WINDOW
    spectra = scipy.fft.rfft(frames, overwrite_x=True).view(np.float32).reshape(len(frames), -1, 2)
    rises = _own_rises(spectra) if form == "own" else np.diff(_rest_entropies(spectra), axis=0)
    return ((rises > TIE_BITS) @ (1 << np.arange(BANDS))).astype(np.uint32)


@numba.njit(cache=True, nogil=True)
def _own_rises(spectra: Features) -> NDArray[np.float64]:
    rises = np.zeros((len(spectra) - 1, BANDS))
    counts = np.zeros((2, LEVELS), np.int32)
    for band in range(BANDS):
        low, high = EDGES[band], EDGES[band + 1]
        energy = _energy(spectra[0, low:high])
        for frame in range(1, len(spectra)):
            before, energy = energy, _energy(spectra[frame, low:high])
            scale = 1 / (STEP * np.sqrt((before + energy) / (4 * (high - low))) + 1e-12)
            now = _own_entropy(spectra[frame, low:high], scale, counts)
            rises[frame - 1, band] = now - _own_entropy(spectra[frame - 1, low:high], scale, counts)
    return rises


@numba.njit(cache=True, nogil=True, fastmath=True)
def _energy(values: Features) -> float:
    total = 0.0
    for value in values.ravel():
        total += float(value) ** 2
    return total


@numba.njit(cache=True, nogil=True)
def _own_entropy(values: Features, scale: float, counts: NDArray[np.int32]) -> float:
    counts[:] = 0
    for place in range(len(values)):
        for part in range(2):
            level = int(values[place, part] * scale + (LEVELS + 1) / 2)  # zero lies in the middle of a level
            counts[part, min(max(level, 0), LEVELS - 1)] += 1
    return _entropy_bits(counts[0], len(values)) + _entropy_bits(counts[1], len(values))


@numba.njit(cache=True, nogil=True)
def _rest_entropies(spectra: Features) -> NDArray[np.float64]:
    entropies = np.zeros((len(spectra), BANDS))
    levels = np.zeros(spectra.shape[1], np.int64)
    for frame in range(len(spectra)):
        for part in range(2):
            values = spectra[frame, :, part].astype(np.float64)
            least = values.min()
            scale = LEVELS / (values.max() - least + 1e-12)
            whole = np.zeros(LEVELS, np.int32)
            for place in range(len(values)):
                levels[place] = min(max(int((values[place] - least) * scale), 0), LEVELS - 1)
                whole[levels[place]] += 1
            for band in range(BANDS):
                rest = whole.copy()
                for level in levels[EDGES[band] : EDGES[band + 1]]:
                    rest[level] -= 1
                entropies[frame, band] += _entropy_bits(rest, len(values) - (EDGES[band + 1] - EDGES[band]))
    return entropies


@numba.njit(cache=True, nogil=True)
def _entropy_bits(counts: NDArray[np.int32], total: int) -> float:
    summed = 0.0
    for count in counts:
        if count > 1:
            summed += _N_LOG_N[count]
    return (_N_LOG_N[total] - summed) / total
