"""The entropy signature as a plain serial loop: the fast version's twin, and the baseline of its benchmark."""

import math
from collections import Counter

import numpy as np

from hashprint.arrays import Samples
from hashprint.methods.entropy_signature import BANDS, EDGES, FRAME, HOP, LEVELS, STEP, TIE_BITS


def plain_signature(samples: Samples, form: str = "own") -> list[int]:
    window = np.hanning(FRAME)
    starts = range(0, len(samples) - FRAME + 1, HOP)
    spectra = [np.fft.rfft(samples[start : start + FRAME] * window).tolist() for start in starts]
    rise = own_rise if form == "own" else rest_rise
    words = []
    for frame in range(1, len(spectra)):
        rises = [rise(spectra[frame - 1], spectra[frame], EDGES[band], EDGES[band + 1]) for band in range(BANDS)]
        words.append(sum(1 << band for band in range(BANDS) if rises[band] > TIE_BITS))
    return words


def own_rise(before: list[complex], now: list[complex], low: int, high: int) -> float:
    both = before[low:high] + now[low:high]
    step = STEP * math.sqrt(sum(abs(value) ** 2 for value in both) / (2 * len(both))) + 1e-12

    def band_entropy(spectrum: list[complex]) -> float:
        return sum(entropy([level(x / step + (LEVELS + 1) / 2) for x in part]) for part in parts(spectrum[low:high]))

    return band_entropy(now) - band_entropy(before)


def rest_rise(before: list[complex], now: list[complex], low: int, high: int) -> float:
    def band_entropy(spectrum: list[complex]) -> float:
        total = 0.0
        for part in parts(spectrum):
            least, span = min(part), max(part) - min(part) + 1e-12
            total += entropy([level(LEVELS * (x - least) / span) for x in part[:low] + part[high:]])
        return total

    return band_entropy(now) - band_entropy(before)


def parts(values: list[complex]) -> tuple[list[float], list[float]]:
    return [value.real for value in values], [value.imag for value in values]


def level(value: float) -> int:
    return min(max(int(value), 0), LEVELS - 1)


def entropy(levels: list[int]) -> float:
    return -sum(count / len(levels) * math.log2(count / len(levels)) for count in Counter(levels).values())
