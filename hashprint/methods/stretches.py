"""Choosing what to compare from a clip that may be long, or start with silence."""

from itertools import pairwise

import numpy as np

from hashprint.arrays import Samples

STRETCH_S = 10
_MOST_STRETCHES = 3
_SILENT_PEAK = 1e-5
_TICKS_PER_S = 10


def loudest_stretches(samples: Samples, rate_hz: int) -> list[tuple[float, Samples]]:
    """Up to three (start in seconds, samples at full scale), loudest first; empty for silence.

    The clip is cut into equal parts, and each gives its loudest ten seconds.
    """
    peak = np.abs(samples).max(initial=0)
    if peak < _SILENT_PEAK:
        return []
    audible = np.flatnonzero(np.abs(samples) > peak / 1000)
    first, end, length = int(audible[0]), int(audible[-1]) + 1, STRETCH_S * rate_hz
    edges = np.linspace(first, end, np.clip((end - first) // length, 1, _MOST_STRETCHES) + 1).astype(int)
    found = []
    for low, high in pairwise(edges):
        running = np.concatenate([[0], np.cumsum(np.abs(samples[low:high]), dtype=np.float64)])
        starts = np.arange(0, max(high - low - length, 0) + 1, rate_hz // _TICKS_PER_S)
        loudness = running[np.minimum(starts + length, high - low)] - running[starts]
        start = low + int(starts[loudness.argmax()])
        stretch = samples[start : min(start + length, high)]
        if (stretch_peak := np.abs(stretch).max()) > peak / 1000:
            found.append((loudness.max(), start / rate_hz, stretch * (0.9 / stretch_peak)))
    return [(start_s, stretch) for _, start_s, stretch in sorted(found, key=lambda item: -item[0])]
