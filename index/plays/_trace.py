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
_EDITABLE = 60 * FRAMES_PER_S  # an advert is not edited on air: another place in it is another play
_CHANCE = 0.11  # the agreement that unrelated music seldom passes in a step
_CHANCE_ANYWHERE = 0.24  # nor, in a relock, anywhere in a whole track

Fixes = deque[tuple[float, float]]  # the latest frames and places known to be aligned


@dataclass(frozen=True)
class Step:
    first: int
    agreement: NDArray[np.float64]  # frame by frame
    alignment: Alignment
    agrees: bool


class Trace:
    """Follows a drifting tempo, and jumps within the track: loops, edits, and a first guess at the wrong chorus."""

    def __init__(self, pairing: Pairing, alignment: Alignment, agreement: float, anchor: int) -> None:
        self._pairing, self._first_guess, self._anchor = pairing, alignment, anchor
        self._start = anchor
        self._usual = agreement

    def steps(self, earlier_end: int | None) -> list[Step]:
        """In order, from a little before the play to a little after. `earlier_end` is of this track's last play."""
        back = self._walk(-1, earlier_end)
        self._start = min((step.first for step in back if step.agrees), default=self._anchor)
        return back[::-1] + self._walk(1, None)

    @property
    def _threshold(self) -> float:
        return max(_CHANCE, 0.2 * self._usual)

    def _walk(self, way: int, barrier: int | None) -> list[Step]:
        alignment, steps = self._first_guess, []
        fixes = _fixes_along(alignment, self._anchor, way)
        frame = edge = next_relock = self._anchor
        debt = 0.0  # so that a chance agreement past the end does not prolong the walk
        while self._may_step(frame, way, barrier):
            first = min(frame, frame + way * _STEP)
            rows = self._pairing.agreement(alignment, first, first + _STEP, _SLACK)
            curve = rows.mean(axis=1)
            if curve.max() < 0.6 * self._usual and way * (frame - next_relock) >= 0:
                next_relock = frame + way * _RELOCK
                if (barrier is None or frame > barrier + _RELOCK) and (better := self._relock(alignment, frame, way)):
                    alignment, fixes = better, _fixes_along(better, frame, way)
                    continue
            frame += way * _STEP
            debt = max(0.0, debt + 0.6 * self._threshold - curve.max())
            edge = edge if debt else frame
            if agrees := bool(curve.max() > self._threshold):
                alignment = _corrected(alignment, fixes, first + _STEP / 2, curve)
                self._usual += (curve.max() - self._usual) * (0.2 if curve.max() > self._usual else 0.03)
            steps.append(Step(first, rows[curve.argmax() if agrees else _SLACK], alignment, agrees))
            if not agrees and (abs(frame - edge) > _PATIENCE or self._has_left_track(alignment, frame, way)):
                break
        return steps

    def _may_step(self, frame: int, way: int, barrier: int | None) -> bool:
        if way > 0:
            return self._pairing.tape.reach(frame + 1) > frame
        return frame > self._pairing.tape.earliest and (barrier is None or frame > barrier - _FADE)

    def _has_left_track(self, alignment: Alignment, frame: int, way: int) -> bool:
        beyond = -alignment.place_at(frame) if way < 0 else alignment.place_at(frame) - len(self._pairing.track)
        return beyond > _RELOCK + _STEP

    def _relock(self, alignment: Alignment, frame: int, way: int) -> Alignment | None:
        tape, length = self._pairing.tape, len(self._pairing.track)
        first, last = sorted((frame, frame + way * _RELOCK))
        if length < _EDITABLE or first < tape.earliest or tape.reach(last) < last:
            return None
        tempos = [alignment.tempo * factor for factor in (1, 0.98, 1.02)]
        pitches = [alignment.pitch_semitones + change for change in (0, -0.25, 0.25)]
        now = self._pairing.agreement(alignment, first, last, _SLACK).mean(axis=1).max()
        needed = max(_CHANCE_ANYWHERE, 0.5 * self._usual, now + 0.1)
        elapsed = frame - self._start
        may_start_again = way > 0 and elapsed > min(_EDITABLE, 0.8 * length)
        for agreement, other in self._pairing.best_places(first, last, tempos, pitches):
            if agreement > needed and not (may_start_again and other.place < min(_OPENING, elapsed / 2)):
                return other
        return None


def _fixes_along(alignment: Alignment, frame: int, way: int) -> Fixes:
    return deque(((at, alignment.place_at(at)) for at in (frame - way * _RELOCK, frame)), maxlen=12)


def _corrected(alignment: Alignment, fixes: Fixes, frame: float, curve: NDArray[np.float64]) -> Alignment:
    """Adds a fix where the curve peaks, and draws the best line through them all."""
    fixes.append((frame, alignment.place_at(frame) + _peak_shift(curve)))
    points = np.array(fixes)
    centre = points.mean(axis=0)
    frames, places = (points - centre).T
    return replace(alignment, frame=centre[0], place=centre[1], tempo=float(frames @ places / (frames @ frames)))


def _peak_shift(curve: NDArray[np.float64]) -> float:
    """Between frames, by a parabola through the highest three."""
    at = int(curve.argmax())
    if not 0 < at < len(curve) - 1:
        return at - _SLACK
    before, peak, after = curve[at - 1 : at + 2]
    return at - _SLACK + float((after - before) / (2 * (2 * peak - before - after) + 1e-9))
