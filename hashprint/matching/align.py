"""Aligns a clip with one place in one track: finds the start, tempo and pitch at which they agree best."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cython_ext.lines import peak_lines, print_lines
from hashprint.arrays import Prints
from hashprint.fingerprint.hashprints import to_signs
from hashprint.fingerprint.params import BITS, FRAMES_PER_S, PEAKS
from hashprint.fingerprint.peaks import Peaks, peaks_between
from hashprint.matching.query import OUTPUT_UNIT, STEPS_PER_FRAME, Clip
from hashprint.matching.shifts import UNSHIFTED, Shift, shift_penalty

PENALTY_WEIGHT = 0.2  # in units of score

# So that chance scores 1, by prints and peaks or by only one of them. benchmarks/fit/chance.py fits them again.
_TOGETHER, _ALONE = 0.82, 1.45
_LEAST_PEAK_SHARE = 0.26  # a true match seldom has less
_SEMITONES = np.arange(-4, 5) / 2
_OFF_FRAMES, _OFF_SEMITONES = np.array([0, -8, 8, 0, 0]), np.array([0, 0, 0, -0.15, 0.15])  # of the lines of a `Fit`
_SLACK_FRAMES = 16
_MOST_ROUNDS = 4
PROMISING = 1.45  # a score at which a match is as likely as not
CLEAR = 2.5  # and one that only the true track reaches
_CLEAR_PEAK_SHARE = 0.35
_TEMPO_STEP = 0.0025
_PITCH_STEP = 0.04  # semitones: about one linear bin at 2 kHz

Lines = NDArray[np.float64]


@dataclass(frozen=True)
class Candidate:
    start_frame: float  # where the clip starts in the track
    shift: Shift
    score: float  # the best wrong tracks among a hundred reach about 1
    shift_penalty: float
    peak_share: float = 0.5  # of the evidence; the rest is the prints'

    @property
    def penalised_score(self) -> float:
        return self.score - PENALTY_WEIGHT * self.shift_penalty


@dataclass(frozen=True)
class Fit:
    """A candidate's scores by prints and by peaks, where it fits best and a little off.

    A true match has a sharp peak: its scores drop when the clip is moved by half a second ("late") or by 0.15
    semitones ("detuned"). A track that only shares the chords, or another performance, keeps more of them.
    """

    candidate: Candidate
    prints: float
    peaks: float
    late_prints: float
    late_peaks: float
    detuned_peaks: float
    off_peak_score: float  # the late prints and the detuned peaks, joined as the score is
    print_chance: float  # by which the scores were divided; 0 for evidence that was not used
    peak_chance: float
    clip_frames: int


class Aligner:
    """Holds the best `candidate` so far near one place. If `prints` or `peaks` is None, it uses the other alone."""

    def __init__(self, clip: Clip, prints: Prints | None, peaks: Peaks | None, start_frame: float, shift: Shift):
        self._clip = clip
        self._first = max(0, int(start_frame) - _SLACK_FRAMES)
        end = max(0, int(start_frame + clip.frames * shift.tempo) + _SLACK_FRAMES)
        self._signs = None if prints is None else to_signs(prints[self._first : end])
        self._peaks = None if peaks is None else peaks_between(peaks, self._first, end)
        self.is_refined = False
        self._fit: Fit | None = None
        self.candidate = Candidate(start_frame, shift, -np.inf, 0.0)
        self._try(np.arange(-3, 4) / 2, shift.tempo, shift.pitch_semitones)

    def refine(self) -> None:
        """Improves `candidate` by a local search over start, tempo and pitch. A second call does nothing."""
        if self.is_refined:
            return
        self.is_refined = True
        self._try_other_keys()
        self._climb()
        if self._try_other_keys():  # the climb may rest on a slope, a semitone from the top
            self._climb()

    def measure(self) -> Fit:
        """The candidate's scores, at its best fit and a little off. The result is kept until the candidate changes."""
        if self._fit is None or self._fit.candidate is not self.candidate:
            tempo, pitch = self.candidate.shift
            starts, tempos, pitches = (
                self.candidate.start_frame + _OFF_FRAMES,
                np.full(5, tempo),
                pitch + _OFF_SEMITONES,
            )
            prints, *late = self._by_prints(starts[:3], tempos[:3], pitches[:3]).tolist()
            peaks, *off = self._by_peaks(starts, tempos, pitches).tolist()
            late_prints, detuned_peaks = sum(late) / 2, sum(off[2:]) / 2
            off_peak_score = float(self._joined(np.float64(late_prints), np.float64(detuned_peaks)))
            scores = prints, peaks, late_prints, sum(off[:2]) / 2, detuned_peaks, off_peak_score
            print_chance = 0.0 if self._signs is None else self._clip.print_chance
            peak_chance = 0.0 if self._peaks is None else self._clip.peak_chance
            self._fit = Fit(self.candidate, *scores, print_chance, peak_chance, self._clip.frames)
        return self._fit

    def _try_other_keys(self) -> bool:
        """Whether another key scores better, after moving to it.

        Prints agree a quarter tone off, drums at any pitch.
        """
        before = self.candidate
        if before.peak_share < _LEAST_PEAK_SHARE and before.score > PROMISING:
            self._try(
                [0], before.shift.tempo, np.union1d(_SEMITONES, _SEMITONES[2:-2] + round(before.shift.pitch_semitones))
            )
        return self.candidate != before

    def _climb(self) -> None:
        """Hill-climbs in tempo, then pitch, then both more finely.

        A round that finds nothing better changes nothing.
        """
        for _ in range(_MOST_ROUNDS):  # a clear clip is found even at a shift that is well off, so climb on
            began = self.candidate.shift
            self._try(np.arange(-2, 3), _around(began.tempo, 4 * _TEMPO_STEP, 3), began.pitch_semitones)
            if self._is_clearly_unshifted():  # most clips are, and the prints at other pitches take time
                self._try_pitches(3, 2)
            if not self._is_clearly_unshifted():
                self._try_pitches(8, 8)
            tempo, pitch = self.candidate.shift
            self._try(np.arange(-1, 2) / 2, _around(tempo, _TEMPO_STEP, 3), pitch)
            has_settled = abs(tempo - began.tempo) < 0.015 and abs(pitch - began.pitch_semitones) < 0.2
            if has_settled or self.candidate.score < PROMISING:
                break

    def _is_clearly_unshifted(self) -> bool:
        found = self.candidate
        return found.shift == UNSHIFTED and found.score > CLEAR and found.peak_share > _CLEAR_PEAK_SHARE

    def _try_pitches(self, pitch_steps: int, speed_steps: int) -> None:
        tempo, pitch = self.candidate.shift
        self._try([0], tempo, _around(pitch, _PITCH_STEP, pitch_steps))
        tempo, pitch = self.candidate.shift
        if abs(12 * np.log2(tempo) - pitch) < 0.5:  # perhaps a record at another speed: both change together
            speeds = _around(tempo, _TEMPO_STEP, speed_steps)
            self._try(np.arange(-1, 2), speeds, 12 * np.log2(speeds))

    def _try(self, moves_frames: ArrayLike, tempos: ArrayLike, pitches_semitones: ArrayLike) -> None:
        """Scores every shift at every move, and keeps the best.

        Tempo pivots on the clip's middle, which a move shifts.
        """
        moves = np.asarray(moves_frames, float)[:, None]
        lines = np.empty((3, len(moves), max(np.size(tempos), np.size(pitches_semitones))))
        lines[0], lines[1], lines[2] = moves, tempos, pitches_semitones
        moves, tempos, pitches = lines.reshape(3, -1)
        starts = self.candidate.start_frame + moves + (self.candidate.shift.tempo - tempos) * self._clip.frames / 2
        by_prints, by_peaks = self._by_prints(starts, tempos, pitches), self._by_peaks(starts, tempos, pitches)
        scores, penalties = self._joined(by_prints, by_peaks), shift_penalty(tempos, pitches)
        best = (scores - PENALTY_WEIGHT * penalties).argmax()
        shift = Shift(float(tempos[best]), float(pitches[best]))
        peak_share = float(by_peaks[best] / (by_prints[best] + by_peaks[best] + 1e-9))
        candidate = Candidate(float(starts[best]), shift, float(scores[best]), float(penalties[best]), peak_share)
        if candidate.penalised_score > self.candidate.penalised_score:
            self.candidate = candidate

    def _joined(self, by_prints: Lines | np.float64, by_peaks: Lines | np.float64) -> Lines:
        """The stronger evidence wins, agreement adds to it, and a weak score never takes from a clear one."""
        scale = _ALONE if self._signs is None or self._peaks is None else _TOGETHER
        return scale * np.sqrt(by_prints**2 + by_prints * by_peaks + by_peaks**2)

    def _by_prints(self, starts: Lines, tempos: Lines, pitches: Lines) -> Lines:
        sums = np.zeros(len(starts))
        if self._signs is None:
            return sums
        nearest = np.rint(4 * pitches) / 4  # the constant-Q resolves no finer
        for pitch in set(nearest.tolist()):
            lines = nearest == pitch
            paces = STEPS_PER_FRAME / tempos[lines]
            sums[lines] = print_lines(self._clip.outputs(pitch), self._signs, starts[lines] - self._first, paces)
        deviations = sums / OUTPUT_UNIT / np.sqrt(BITS * self._clip.frames * tempos)
        return np.maximum(deviations, 0) / self._clip.print_chance

    def _by_peaks(self, starts: Lines, tempos: Lines, pitches: Lines) -> Lines:
        if self._peaks is None:
            return np.zeros(len(starts))
        sums = peak_lines(self._clip.salience, self._peaks, starts, STEPS_PER_FRAME / tempos, 2 ** (pitches / 12))
        deviations = sums / np.sqrt(PEAKS.per_s / FRAMES_PER_S * self._clip.frames * tempos)
        return np.maximum(deviations, 0) / self._clip.peak_chance


def _around(value: float, step: float, reach: int) -> Lines:
    """2 × reach + 1 multiples of `step` around `value`, so that "unchanged" and whole semitones are among them."""
    return np.multiply(round(value / step) + np.arange(-reach, reach + 1), step, dtype=np.float64)
