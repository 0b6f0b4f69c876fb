"""Aligning a stretch of a recording with one track's stored prints. Times are in frames.

Agreement is the share of equal bits, scaled so that unrelated music gives 0 and a perfect copy 1.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from cython_ext.hamming import distances
from hashprint.arrays import Prints
from hashprint.fingerprint.params import FRAMES_PER_S
from index.monitor.buffer import PAGE_FRAMES, StreamBuffer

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
    buffer: StreamBuffer
    track: Prints

    def overlap(self, alignment: Alignment, first: int, last: int) -> tuple[int, int]:
        """The first and end frame of the part of that range in which both the recording and the track have prints."""
        first = max(first, self.buffer.earliest, int(np.ceil(alignment.frame_at(0))))
        return first, max(first, self.buffer.reach(min(last, int(alignment.frame_at(len(self.track) - 1)) + 1)))

    def agreement(self, alignment: Alignment, first: int, last: int, slack: int = 0) -> NDArray[np.float64]:
        """(2 × slack + 1, frames): for each frame, with the track moved by -slack to slack. 0 where one is silent."""
        result = np.zeros((2 * slack + 1, last - first))
        begin, end = self.overlap(alignment, first, last)
        if begin < end:
            heard = self.buffer.prints(begin, end, alignment.pitch_semitones)
            result[:, begin - first : end - first] = self._frame_agreement(heard, begin, alignment, slack)
        return result

    def page_agreement(self, alignment: Alignment, page: int, slack: int) -> NDArray[np.float64]:
        """(2 × slack + 1,): the mean agreement of a page's rough prints. 0 if the recording or the track ends first."""
        first, last = page * PAGE_FRAMES, (page + 1) * PAGE_FRAMES
        if alignment.place_at(last) >= len(self.track) or self.buffer.reach(last) < last:
            return np.zeros(2 * slack + 1)
        return self._frame_agreement(
            self.buffer.rough_prints(page, alignment.pitch_semitones), first, alignment, slack
        ).mean(axis=1)

    def best_places(
        self, first: int, last: int, tempos: Sequence[float], pitches_semitones: Sequence[float]
    ) -> list[tuple[float, Alignment]]:
        """Where in the whole track these frames agree best, and how well; then the places that come close to it.

        The first tempo and pitch are the likeliest, and win a tie.
        """
        curve_at = cache(partial(self._curve, first, last))
        tempo = max(tempos, key=lambda tempo: curve_at(tempo, pitches_semitones[0]).max())
        pitch_semitones = max(pitches_semitones, key=lambda pitch_semitones: curve_at(tempo, pitch_semitones).max())
        curve = curve_at(tempo, pitch_semitones)
        at_start = Alignment(first, first - last, tempo, pitch_semitones)
        found: list[tuple[float, Alignment]] = []
        while len(found) < _RIVALS and (not found or curve.max() > found[0][0] - _RIVAL_AGREEMENT):
            at = int(curve.argmax())
            found.append((float(curve[at]), replace(at_start, place=at_start.place + at)))
            curve[max(at - FRAMES_PER_S // 2, 0) : at + FRAMES_PER_S // 2] = -2
        return found

    def _frame_agreement(self, heard: Prints, first: int, alignment: Alignment, slack: int) -> NDArray[np.float64]:
        places = np.rint(alignment.place_at(first) + np.arange(len(heard)) * alignment.tempo).astype(int)
        stored = self.track.take(places + np.arange(-slack, slack + 1)[:, None], mode="clip")
        return (1 - np.bitwise_count(stored ^ heard) / 32) * (stored & heard > 0)

    def _curve(self, first: int, last: int, tempo: float, pitch_semitones: float) -> NDArray[np.float64]:
        heard = self.buffer.prints(first, last, pitch_semitones)
        sounding = np.flatnonzero(heard)
        if not len(sounding):
            return np.zeros(1)
        # Padding lets the frames hang over either end of the track. Its bits agree with any music by half.
        silence = np.zeros(last - first, self.track.dtype)
        padded = np.concatenate([silence, self.track, silence])
        bits = distances(padded, heard[sounding], places=np.rint(sounding * tempo).astype(np.int64))
        return (len(sounding) - bits / 32) / len(heard)
