"""Cutting sound into overlapping frames, and the triangular bands that several methods sum spectra into."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hashprint._arrays import Features, Samples

_BATCH_SAMPLES = 1 << 19


def frames(samples: Samples, size: int, hop: int) -> Features:
    """A view of every whole frame."""
    if len(samples) < size:
        return np.zeros((0, size), np.float32)
    return sliding_window_view(samples, size)[::hop]


def stream_frames(blocks: Iterable[Samples], size: int, hop: int) -> Iterator[Features]:
    """The same frames, in batches of bounded size, however the sound was cut into blocks. The last may be empty."""
    count = max(_BATCH_SAMPLES // hop, 1)
    span = (count - 1) * hop + size
    waiting = np.zeros(0, np.float32)
    for block in blocks:
        waiting = np.concatenate([waiting, block], dtype=np.float32)
        while len(waiting) >= span:
            yield frames(waiting[:span], size, hop)
            waiting = waiting[count * hop :]
    yield frames(waiting, size, hop)


def triangles(corners_hz: NDArray[np.float64], fft_size: int, rate_hz: int) -> Features:
    """(bins, bands): band i rises from corner i to 1 at corner i + 1, and falls to corner i + 2."""
    bins_hz = np.fft.rfftfreq(fft_size, 1 / rate_hz)
    bands = [np.interp(bins_hz, corners_hz[first : first + 3], (0, 1, 0)) for first in range(len(corners_hz) - 2)]
    return np.array(bands, np.float32).T
