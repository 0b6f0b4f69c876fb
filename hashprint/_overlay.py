"""Lays a clip over one place in one track, and finds the start, tempo and pitch at which they agree best."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cython_ext._lines import peak_lines, print_lines
from hashprint._analysis import FRAMES_PER_S
from hashprint._arrays import Prints
from hashprint._clip import OUTPUT_UNIT, STEPS_PER_FRAME, Clip
from hashprint._peaks import PEAKS_PER_S, Peaks, peaks_between
from hashprint._prints import BITS, to_signs
from hashprint._shifts import Shift, surprise

_PRINT_WEIGHT, _PEAK_WEIGHT, _SURPRISE_WEIGHT = 0.25, 0.6, 1.0
_SLACK_FRAMES = 12
_TEMPO_STEP = 0.0025
_PITCH_STEP = 0.04  # semitones: about one linear bin at 2 kHz

Lines = NDArray[np.float64]


@dataclass(frozen=True)
class Fit:
    """Both scores are in standard deviations, as if the points summed were independent."""

    start_frame: float  # where the clip starts in the track
    shift: Shift
    print_score: float
    peak_score: float
    strength: float  # both together, less the shift's surprise
    pieces: object = None


class Overlay:
    """Without `prints` or without `peaks` it goes by the other alone."""

    def __init__(
        self, clip: Clip, prints: Prints | None, peaks: Peaks | None, start_frame: float, shift: Shift
    ) -> None:
        self._clip = clip
        self._first = max(0, int(start_frame) - _SLACK_FRAMES)
        end = max(0, int(start_frame + clip.frames * shift.tempo) + _SLACK_FRAMES)
        self._signs = None if prints is None else to_signs(prints[self._first : end])
        self._peaks = None if peaks is None else peaks_between(peaks, self._first, end)
        self._share = 1.0 if prints is not None and peaks is not None else 1.8
        self.fit = Fit(start_frame, shift, 0.0, 0.0, -np.inf)
        self._try(np.arange(-3, 4) / 2, [shift.tempo], [shift.pitch_semitones])

    def refine(self) -> Fit:
        """Tempo, then pitch, then both more finely. Each round includes the best so far."""
        tempo, pitch = self.fit.shift
        self._try(np.arange(-2, 3), _around(tempo, 4 * _TEMPO_STEP, 3), [pitch])
        self._try([0], [self.fit.shift.tempo], _around(pitch, _PITCH_STEP, 8))
        tempo, pitch = self.fit.shift
        if abs(12 * np.log2(tempo) - pitch) < 0.5:  # as a record played at another speed: both change together
            speeds = _around(tempo, _TEMPO_STEP, 8)
            self._try(np.arange(-1, 2), speeds, 12 * np.log2(speeds), paired=True)
        tempo, pitch = self.fit.shift
        self._try(np.arange(-1, 2) / 2, _around(tempo, _TEMPO_STEP, 3), [pitch])
        return self.fit

    def _try(self, moves: ArrayLike, tempos: ArrayLike, pitches: ArrayLike, *, paired: bool = False) -> None:
        """Lines turn about the clip's middle, which `moves` carries along the track."""
        tempos, pitches = np.broadcast_arrays(np.asarray(tempos, float), np.asarray(pitches, float))
        moves = np.asarray(moves, float)
        tempos, pitches, moves = (
            np.repeat(tempos, len(moves)),
            np.repeat(pitches, len(moves)),
            np.tile(moves, len(tempos)),
        )
        starts = self.fit.start_frame + moves + (self.fit.shift.tempo - tempos) * self._clip.frames / 2
        prints, peaks = (score[:, 0] for score in self.scores(starts, tempos, pitches, 1))
        strengths = self._share * (_PRINT_WEIGHT * prints + _PEAK_WEIGHT * peaks) - _SURPRISE_WEIGHT * surprise(
            tempos, pitches
        )
        best = strengths.argmax()
        if strengths[best] > self.fit.strength:
            shift = Shift(float(tempos[best]), float(pitches[best]))
            self.fit = Fit(float(starts[best]), shift, float(prints[best]), float(peaks[best]), float(strengths[best]))

    def scores(self, starts: Lines, tempos: Lines, pitches: Lines, pieces: int) -> tuple[Lines, Lines]:
        clip, paces = self._clip, STEPS_PER_FRAME / tempos
        prints, peaks = np.zeros((2, len(starts), pieces))
        if self._signs is not None:
            eighth_tones = np.rint(4 * pitches)
            for step in set(eighth_tones.tolist()):
                lines = eighth_tones == step
                outputs = clip.outputs(step / 4)
                prints[lines] = print_lines(outputs, self._signs, starts[lines] - self._first, paces[lines], pieces)
        if self._peaks is not None:
            peaks[:] = peak_lines(clip.salience, self._peaks, starts, paces, 2 ** (pitches / 12), pieces)
        frames = clip.frames * np.abs(tempos[:, None])
        return prints / OUTPUT_UNIT / np.sqrt(BITS * frames), peaks / np.sqrt(PEAKS_PER_S / FRAMES_PER_S * frames)


def _around(value: float, step: float, reach: int) -> Lines:
    """On a lattice through whole numbers, so that "unchanged" and whole semitones are among them."""
    return (round(value / step) + np.arange(-reach, reach + 1)) * step
