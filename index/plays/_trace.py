"""From one recognised moment to the whole play: walking back and on for as long as the prints agree."""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from hashprint._analysis import FRAMES_PER_S
from index.plays._alignment import Alignment, Pairing

_STEP = 2 * FRAMES_PER_S
_SLACK = 2  # frames by which a step may slip
_PATIENCE = 16 * FRAMES_PER_S  # outlasts a rest, or a presenter's sentence
_RELOCK = 6 * FRAMES_PER_S
_FADE = 40 * FRAMES_PER_S
_OPENING = 40 * FRAMES_PER_S
_CHANCE = 0.11  # the agreement that unrelated music seldom passes in a step
_CHANCE_ANYWHERE = 0.24  # nor, in a relock, anywhere in a whole track


@dataclass(frozen=True)
class Edge:
    frame: int  # as far as the track can be heard
    clear_frame: int  # as far as it stands clear of other sound
    alignment: Alignment


class Trace:
    """Follows a drifting tempo, and jumps within the track: loops, edits, and a first guess at the wrong chorus."""

    def __init__(self, pairing: Pairing, alignment: Alignment, agreement: float, anchor: int) -> None:
        self._pairing, self._first_guess, self._anchor = pairing, alignment, anchor
        self._start = anchor
        self.usual = agreement
        self.heard: list[tuple[float, float, float]] = []  # agreement, tempo and pitch of each step that agreed

    def back(self, earlier_end: int | None) -> Edge:
        """`earlier_end` is where the last play of this same track ended."""
        edge = self._walk(-1, earlier_end)
        self._start = edge.frame
        return edge

    def on(self) -> Edge:
        return self._walk(1, None)

    @property
    def _threshold(self) -> float:
        return max(_CHANCE, 0.3 * self.usual)

    def _walk(self, way: int, barrier: int | None) -> Edge:
        alignment = at_edge = self._first_guess
        fixes = self._fixes_for(alignment, self._anchor, way)
        frame = edge = self._anchor
        debt, next_relock = 0.0, frame
        while self._may_step(frame, way, barrier):
            first, last = sorted((frame, frame + way * _STEP))
            curve = self._pairing.agreement(alignment, first, last, _SLACK).mean(axis=1)
            if curve.max() < 0.7 * self.usual and way * (frame - next_relock) >= 0:
                next_relock = frame + way * _RELOCK
                if (barrier is None or frame > barrier + _RELOCK) and (better := self._relock(alignment, frame, way)):
                    alignment, fixes = better, self._fixes_for(better, frame, way)
                    continue
            frame += way * _STEP
            debt = max(0.0, debt + self._threshold - curve.max())
            if curve.max() > self._threshold:
                fixes.append(((first + last) / 2, alignment.place_at((first + last) / 2) + _peak_shift(curve)))
                alignment = _through(fixes, alignment)
                self.heard.append((curve.max(), alignment.tempo, alignment.pitch_semitones))
                self.usual += (curve.max() - self.usual) * (0.3 if curve.max() > self.usual else 0.02)
            elif abs(frame - edge) > _PATIENCE or self._has_left_track(alignment, frame, way):
                break
            if not debt:
                edge, at_edge = frame, alignment
        return self._sharpened(at_edge, edge, way)

    def _may_step(self, frame: int, way: int, barrier: int | None) -> bool:
        if way > 0:
            return self._pairing.tape.reach(frame + 1) > frame
        return frame > self._pairing.tape.earliest and (barrier is None or frame > barrier - _FADE)

    def _has_left_track(self, alignment: Alignment, frame: int, way: int) -> bool:
        beyond = -alignment.place_at(frame) if way < 0 else alignment.place_at(frame) - len(self._pairing.track)
        return beyond > _RELOCK + _STEP

    @staticmethod
    def _fixes_for(alignment: Alignment, frame: int, way: int) -> deque[tuple[float, float]]:
        """The latest points known to be aligned. A line through them is the alignment."""
        return deque(((at, alignment.place_at(at)) for at in (frame - way * _RELOCK, frame)), maxlen=12)

    def _relock(self, alignment: Alignment, frame: int, way: int) -> Alignment | None:
        tape, length = self._pairing.tape, len(self._pairing.track)
        first, last = sorted((frame, frame + way * _RELOCK))
        if length < 1.5 * _OPENING or first < tape.earliest or tape.reach(last) < last:
            return None  # an advert is not edited on air: another place in it is another play
        tempos = [alignment.tempo * factor for factor in (1, 0.98, 1.02)]
        pitches = [alignment.pitch_semitones + change for change in (0, -0.15, 0.15)]
        now = self._pairing.agreement(alignment, first, last, _SLACK).mean(axis=1).max()
        needed = max(_CHANCE_ANYWHERE, self._threshold, now + 0.1)
        elapsed = frame - self._start
        for agreement, other in self._pairing.best_places(first, last, tempos, pitches):
            starts_again = (
                way > 0 and elapsed > min(1.5 * _OPENING, 0.8 * length) and other.place < min(_OPENING, elapsed / 2)
            )
            if agreement > needed and not starts_again:
                return other
        return None

    def _sharpened(self, alignment: Alignment, edge: int, way: int) -> Edge:
        inner = edge - way * min(_FADE, abs(edge - self._anchor) + 2 * _STEP)
        first, last = sorted((inner, edge + way * 4 * _STEP))
        outward = self._pairing.agreement(alignment, first, last)[0][::way]

        def extent(level: float) -> int:
            return inner + way * int(np.cumsum(np.append(0, outward - level)).argmax())

        return Edge(extent(max(0.07, 0.15 * self.usual)), extent(0.5 * self.usual), alignment)


def _peak_shift(curve: NDArray[np.float64]) -> float:
    """Between frames, by a parabola through the highest three."""
    at = int(curve.argmax())
    if not 0 < at < len(curve) - 1:
        return at - _SLACK
    before, peak, after = curve[at - 1 : at + 2]
    return at - _SLACK + float((after - before) / (2 * (2 * peak - before - after) + 1e-9))


def _through(fixes: deque[tuple[float, float]], alignment: Alignment) -> Alignment:
    points = np.array(fixes)
    centre = points.mean(axis=0)
    frames, places = (points - centre).T
    return replace(alignment, frame=centre[0], place=centre[1], tempo=float(frames @ places / (frames @ frames)))
