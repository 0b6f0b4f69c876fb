"""Cutting a stream of samples into overlapping blocks or frames, and triangular bands to sum spectra into."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hashprint.arrays import Features, Samples


class OverlappingBlocks:
    """Blocks of `step` samples with `margin` more on either side. Silence lies before and after the stream."""

    def __init__(self, step: int, margin: int) -> None:
        self._step = step
        self._margin = margin
        self._waiting: Samples = np.zeros(margin, np.float32)

    def push(self, samples: Samples, *, last: bool = False) -> Samples:
        """(blocks, samples): the blocks that these samples complete. `last` pads the rest with silence."""
        waiting = np.concatenate([self._waiting, samples], dtype=np.float32)
        length = self._step + 2 * self._margin
        if last:
            waiting = np.pad(waiting, (0, (self._margin - len(waiting)) % self._step + self._margin))
        if len(waiting) < length:
            self._waiting = waiting
            return np.zeros((0, length), np.float32)
        blocks = np.lib.stride_tricks.sliding_window_view(waiting, length)[:: self._step]
        self._waiting = waiting[len(blocks) * self._step :]
        return blocks


_BATCH_SAMPLES = 1 << 19


def frames(samples: Samples, size: int, hop: int) -> Features:
    """(frames, size): a view of every whole frame. `size` and `hop` are in samples."""
    if len(samples) < size:
        return np.zeros((0, size), np.float32)
    return sliding_window_view(samples, size)[::hop]


def stream_frames(blocks: Iterable[Samples], size: int, hop: int) -> Iterator[Features]:
    """Batches of (frames, size), of bounded length however the stream was cut. The last may be empty."""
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
