"""Lining up two copies of a sound, to the sample."""

from typing import Any

import numpy as np
import scipy.fft
import soxr
from numpy.typing import NDArray

from hashprint.arrays import Samples

_COARSE_RATE_HZ = 4000
_CANDIDATES = 6  # music repeats itself, and the coarse search cannot tell the repeats apart
_EXCERPT = 1 << 16
_LEAST_LIKENESS = 0.25


def find_lag(signal: Samples, copy: Samples, rate_hz: int) -> int | None:
    """The sample of `signal` at which `copy` starts (negative if before it), or None if they are unrelated."""
    step = max(rate_hz // _COARSE_RATE_HZ, 1)
    coarse = _coarse_lags(soxr.resample(signal, step, 1), soxr.resample(copy, step, 1))
    lags = [0, *(_refine(signal, copy, lag * step, 2 * step) for lag in coarse)]
    likeness = [_overlap_correlation(signal, copy, lag) for lag in lags]
    return lags[int(np.argmax(likeness))] if max(likeness) >= _LEAST_LIKENESS else None


def overlap(signal: NDArray[Any], copy: NDArray[Any], lag: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """The parts of the two that overlap along the last axis, when `copy` starts at sample `lag` of `signal`."""
    signal, copy = signal[..., max(lag, 0) :], copy[..., max(-lag, 0) :]
    length = min(signal.shape[-1], copy.shape[-1])
    return signal[..., :length], copy[..., :length]


def _overlap_correlation(signal: Samples, copy: Samples, lag: int) -> float:
    """The correlation where they overlap, marked down when that is only a part of the shorter one."""
    here, there = overlap(signal, copy, lag)
    product, *energies = (
        np.einsum("i,i", *pair, dtype=np.float64) for pair in ((here, there), (here, here), (there, there))
    )
    share = len(here) / max(min(len(signal), len(copy)), 1)
    return float(abs(product) / (np.sqrt(energies[0] * energies[1]) + 1e-30) * np.sqrt(share))


def _coarse_lags(signal: Samples, copy: Samples) -> list[int]:
    """The peaks of `_overlap_correlation` over all lags, by FFT."""
    if not len(signal) or not len(copy):
        return []
    size = scipy.fft.next_fast_len(len(signal) + len(copy), real=True)
    products = scipy.fft.irfft(scipy.fft.rfft(signal, size) * scipy.fft.rfft(copy[::-1], size), size)
    lags = np.arange(1 - len(copy), len(signal), dtype=np.int32)
    starts, ends = np.maximum(lags, 0), np.minimum(lags + len(copy), len(signal))
    scores = np.square(products[: len(lags)], dtype=np.float64) * (ends - starts)
    for samples, first, last in ((signal, starts, ends), (copy, starts - lags, ends - lags)):
        running = np.concatenate([[0], np.cumsum(np.square(samples, dtype=np.float64))])
        scores /= running[last] - running[first] + 1e-7 * running[-1] + 1e-30
    found = []
    for _ in range(_CANDIDATES):
        peak = int(scores.argmax())
        found.append(int(lags[peak]))
        scores[max(peak - 2, 0) : peak + 3] = 0
    return found


def _refine(signal: Samples, copy: Samples, lag: int, reach: int) -> int:
    _, shared = overlap(signal, copy, lag)
    loudness = [np.abs(shared[start : start + _EXCERPT]).sum() for start in range(0, len(shared) + 1, _EXCERPT)]
    start = max(-lag, 0) + _EXCERPT * int(np.argmax(loudness))
    excerpt = copy[start : start + _EXCERPT]
    return max(
        range(lag - reach, lag + reach + 1), key=lambda near: _overlap_correlation(signal, excerpt, start + near)
    )
