"""An alignment that keeps up with a drifting tempo: the best line through the latest places known to be right."""

from collections import deque
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hashprint.fingerprint.params import FRAMES_PER_S
from index.monitor.alignment import Alignment

SLACK = 2  # frames by which the track may slip between one correction and the next

_FIRST_SPAN = 6 * FRAMES_PER_S  # the span that the first alignment counts for
_MEMORY = 22 * FRAMES_PER_S


class DriftFit:
    def __init__(self, alignment: Alignment, frame: int, direction: int) -> None:
        self.alignment = alignment
        self._points = deque((float(at), alignment.place_at(at)) for at in (frame - direction * _FIRST_SPAN, frame))

    def correct(self, frame: float, curve: NDArray[np.float64]) -> None:
        """Fits the line again. `curve` is the agreement round that frame, with the track moved by -SLACK to SLACK."""
        self._points.append((frame, self.alignment.place_at(frame) + _peak_shift(curve)))
        while abs(frame - self._points[1][0]) >= _MEMORY:
            self._points.popleft()
        points = np.array(self._points)
        centre = points.mean(axis=0)
        frames, places = (points - centre).T
        tempo = float(frames @ places / (frames @ frames))
        self.alignment = replace(self.alignment, frame=centre[0], place=centre[1], tempo=tempo)


def _peak_shift(curve: NDArray[np.float64]) -> float:
    """The peak's distance in frames from the curve's middle, interpolated by a parabola."""
    at = int(curve.argmax())
    if not 0 < at < len(curve) - 1:
        return at - SLACK
    before, peak, after = curve[at - 1 : at + 2]
    return at - SLACK + float((after - before) / (2 * (2 * peak - before - after) + 1e-9))
