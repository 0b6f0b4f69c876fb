"""Recuts a stream of samples into the overlapping blocks that a transform wants."""

import numpy as np

from hashprint._arrays import Samples


class OverlappingBlocks:
    """Blocks of `step` samples with `margin` more on either side. Silence lies before and after the stream."""

    def __init__(self, step: int, margin: int) -> None:
        self._step = step
        self._margin = margin
        self._waiting: Samples = np.zeros(margin, np.float32)

    def push(self, samples: Samples, *, last: bool = False) -> Samples:
        """The blocks that are now whole, as (blocks, samples)."""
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
