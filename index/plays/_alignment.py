"""Laying a stretch of a recording over one track's stored prints. Times are in frames.

Agreement is the share of equal bits, scaled so that unrelated music gives 0 and a perfect copy 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from cython_ext._hamming import distances
from hashprint._analysis import FRAMES_PER_S
from hashprint._arrays import Prints
from index.plays._tape import Tape

_RIVAL_AGREEMENT = 0.1  # a place that agrees within this much of the best may be the true one: music repeats itself
_RIVALS = 5


@dataclass(frozen=True)
class Alignment:
    frame: float  # of the recording
    place: float  # the track's frame that sounds then
    tempo: float
    pitch_semitones: float

    def place_at(self, frame: float) -> float:
        return self.place + (frame - self.frame) * self.tempo

    def frame_at(self, place: float) -> float:
        return self.frame + (place - self.place) / self.tempo


@dataclass(frozen=True)
class Pairing:
    tape: Tape
    track: Prints

    def clip(self, alignment: Alignment, first: int, last: int) -> tuple[int, int]:
        """Those of the frames at which both the recording and the track have prints."""
        first = max(first, self.tape.earliest, int(np.ceil(alignment.frame_at(0))))
        return first, max(first, self.tape.reach(min(last, int(alignment.frame_at(len(self.track) - 1)) + 1)))

    def agreement(self, alignment: Alignment, first: int, last: int, slack: int = 0) -> NDArray[np.float64]:
        """(2 × slack + 1, frames): for each frame, with the track moved by -slack to slack. 0 where one is silent."""
        result = np.zeros((2 * slack + 1, last - first))
        begin, end = self.clip(alignment, first, last)
        if begin < end:
            heard = self.tape.prints(begin, end, alignment.pitch_semitones)
            places = np.rint(alignment.place + (np.arange(begin, end) - alignment.frame) * alignment.tempo).astype(int)
            stored = self.track.take(places + np.arange(-slack, slack + 1)[:, None], mode="clip")
            result[:, begin - first : end - first] = (1 - np.bitwise_count(stored ^ heard) / 32) * (stored & heard > 0)
        return result

    def best_places(
        self, first: int, last: int, tempos: Sequence[float], pitches_semitones: Sequence[float]
    ) -> list[tuple[float, Alignment]]:
        """Where in the whole track these frames agree best, and how well; then the places that come close to it.

        The first tempo and pitch are the likeliest, and win a tie.
        """

        def peak(tempo: float, pitch_semitones: float) -> float:
            return float(self._curve(first, last, tempo, pitch_semitones).max())

        tempo = max(tempos, key=lambda tempo: peak(tempo, pitches_semitones[0]))
        pitch_semitones = max(pitches_semitones, key=lambda pitch_semitones: peak(tempo, pitch_semitones))
        curve = self._curve(first, last, tempo, pitch_semitones)
        at_start = Alignment(first, -_overhang(first, last), tempo, pitch_semitones)
        found: list[tuple[float, Alignment]] = []
        while len(found) < _RIVALS and (not found or curve.max() > found[0][0] - _RIVAL_AGREEMENT):
            at = int(curve.argmax())
            found.append((float(curve[at]), replace(at_start, place=at_start.place + at)))
            curve[max(at - FRAMES_PER_S // 2, 0) : at + FRAMES_PER_S // 2] = -2
        return found

    def _curve(self, first: int, last: int, tempo: float, pitch_semitones: float) -> NDArray[np.float64]:
        heard = self.tape.prints(first, last, pitch_semitones)
        sounding = np.flatnonzero(heard)
        if not len(sounding):
            return np.zeros(1)
        # Padding lets the frames hang over either end of the track. Its bits agree with any music by half.
        padded = np.pad(self.track, _overhang(first, last))
        bits = distances(padded, heard[sounding], places=np.rint(sounding * tempo).astype(np.int64))
        return (len(sounding) - bits / 32) / len(heard)


def _overhang(first: int, last: int) -> int:
    return last - first
