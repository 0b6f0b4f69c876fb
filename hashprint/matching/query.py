"""A clip, prepared for comparison with tracks at any tempo and pitch.

Its time runs in steps of half a frame, so that it never lies more than 16 ms off a track's frames.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cython_ext.maxima import local_maxima
from cython_ext.means import mean_over_frames
from hashprint.arrays import Features, Prints, Samples
from hashprint.features.contrast import noise_weights, tonal_contrast
from hashprint.fingerprint.hashprints import clip_contrast, to_prints
from hashprint.fingerprint.landmarks import CLIP_FAN_OUT, Landmarks, landmarks
from hashprint.fingerprint.model import Model
from hashprint.fingerprint.params import CONSTANT_Q, HASHPRINTS, HOP_SAMPLES, PEAKS
from hashprint.fingerprint.peaks import magnitudes, strongest
from hashprint.matching.shifts import Shift, lowered

STEPS_PER_FRAME = 2
OUTPUT_UNIT = 256  # filter outputs are whole numbers with about this root mean square

_STEP_SAMPLES = HOP_SAMPLES // STEPS_PER_FRAME
_HALF_STEP_PADDING = (PEAKS.window_samples - HOP_SAMPLES) // 2
_PEAKS_PER_S = 70
_RINGING_STEPS = 7
_SHORTEST_PERIOD_STEPS, _LONGEST_PERIOD_STEPS = 8, 80  # 0.25 to 2.5 s
_REPEATING = (0.3, 0.75)  # from the correlation that music across a room stays under to that of one sound repeated


@dataclass(frozen=True)
class Words:
    """A clip's prints at a track's tempo. Silent ones are left out, so `places` gives the frame of each."""

    prints: Prints
    places: NDArray[np.intp]


class Clip:
    def __init__(self, samples: Samples, model: Model) -> None:
        self.samples: Samples = samples / np.float32(np.abs(samples).max() or 1)
        self._model = model
        self.frames = len(samples) // HOP_SAMPLES
        self.steps = self.frames * STEPS_PER_FRAME - 1
        self._outputs: dict[int, NDArray[np.int16]] = {}
        self._sketches: dict[int, Features] = {}

    def reversed(self) -> "Clip":
        return Clip(self.samples[::-1], self._model)

    @cached_property
    def features(self) -> Features:
        """(steps, constant-Q bins), like a track's but with less weight where noise is likely."""
        halves = CONSTANT_Q.fitted_to(self.frames).power(self.samples, parts=STEPS_PER_FRAME)
        magnitude = np.sqrt((halves[: self.steps] + halves[1 : self.steps + 1]) / 2)
        weighted = _weighted(
            clip_contrast(magnitude, STEPS_PER_FRAME),
            noise_weights(magnitude, band_bins=3, exponent=0.5),
            HASHPRINTS.steady_share,
        )
        return _with_unit_rms(weighted, least=0.06)

    @cached_property
    def magnitude(self) -> Features:
        """(steps, linear bins)"""
        return magnitudes(np.pad(self.samples, _HALF_STEP_PADDING), _STEP_SAMPLES)[: self.steps]

    @cached_property
    def salience(self) -> Features:
        """(steps, linear bins): how much each point looks like a peak of the music. Its root mean square is 1."""
        contrast = tonal_contrast(self.magnitude, width_bins=97, softness=1.5, floor_share=0.01)
        weighted = _weighted(contrast, noise_weights(self.magnitude, band_bins=16, exponent=0.35), steady_share=0.9)
        weighted += mean_over_frames(weighted, _RINGING_STEPS)  # a room draws a note out, past its peak
        return _with_unit_rms(weighted, least=0.21)

    # What a wrong track scores by chance, in standard deviations of a sum of independent points. It grows with how
    # long the clip holds its notes, since any track with those chords then agrees. This stands in for a cohort of
    # wrong tracks in a library too small to have one. The numbers are fitted to what such cohorts scored.
    # benchmarks/fit/chance.py fits them again.

    @cached_property
    def print_chance(self) -> float:
        """What a wrong track's prints score by chance, in standard deviations."""
        outputs = np.divide(self.outputs(0), OUTPUT_UNIT, dtype=np.float32)
        return 8.3 * (1 + 2.2 * _held(outputs)) * _repeats(outputs) ** 0.5

    @cached_property
    def peak_chance(self) -> float:
        """What a wrong track's peaks score by chance, in standard deviations."""
        return 4.2 * (1 + 1.9 * _held(self.salience[:, PEAKS.lowest_bin : 200]) + 5.5 * _held(self.salience[:, 200:]))

    def outputs(self, pitch_semitones: float) -> NDArray[np.int16]:
        """(steps, 64): the filters' outputs as they would be in the track's key."""
        eighth_tones = round(4 * pitch_semitones)
        if eighth_tones not in self._outputs:
            outputs = self._model.print_filters.apply_centred(lowered(self.features, pitch_semitones), STEPS_PER_FRAME)
            self._outputs[eighth_tones] = (_with_unit_rms(outputs, least=1) * OUTPUT_UNIT).astype(np.int16)
        return self._outputs[eighth_tones]

    def words(self, shift: Shift, *, every: int = 1) -> Words:
        """The clip's prints with the shift undone, one for each `every` track frames."""
        prints = to_prints(self.outputs(shift.pitch_semitones)[self.steps_at(shift, every)])
        return Words(prints[prints != 0], np.flatnonzero(prints) * every)

    def sketch(self, shift: Shift, *, late_frames: int = 0) -> Features:
        """(words, 64): the sketch's filter outputs with the shift undone, starting `late_frames` into the clip."""
        eighth_tones = round(4 * shift.pitch_semitones)
        if eighth_tones not in self._sketches:
            self._sketches[eighth_tones] = self._model.sketch_filters.apply(lowered(self._slow, shift.pitch_semitones))
        return self._sketches[eighth_tones][self.steps_at(shift, HASHPRINTS.sketch_frames, late_frames + 2)]

    def as_in_track(self, spectrogram: Features, shift: Shift) -> Features:
        """The salience or the magnitude as (frames, linear bins), at the track's pace and pitch."""
        bins = np.rint(np.arange(PEAKS.bins) * shift.ratio).astype(np.intp)
        return spectrogram[self.steps_at(shift)].take(bins[bins < PEAKS.bins], axis=1)

    def landmarks(self, late_steps: int) -> Landmarks:
        """The clip's landmarks, from every other step starting at `late_steps`."""
        salience = np.ascontiguousarray(self.salience[late_steps::STEPS_PER_FRAME])
        frames, bins = local_maxima(salience, 1, 3, 0.5)
        frames, bins = frames[bins >= PEAKS.lowest_bin], bins[bins >= PEAKS.lowest_bin]
        kept = strongest(frames, salience[frames, bins], _PEAKS_PER_S)
        return landmarks(frames[kept], bins[kept], CLIP_FAN_OUT)

    @cached_property
    def _slow(self) -> Features:
        return mean_over_frames(self.features, HASHPRINTS.sketch_frames * STEPS_PER_FRAME)

    def steps_at(self, shift: Shift, every_frames: int = 1, first_frame: int = 0) -> NDArray[np.intp]:
        """The clip's step at each `every_frames` track frames, from `first_frame` on."""
        pace = STEPS_PER_FRAME / shift.tempo
        return np.rint(np.arange(first_frame * pace, self.steps - 1, every_frames * pace)).astype(np.intp)


def _weighted(features: Features, weights: Features, steady_share: float) -> Features:
    features -= steady_share * np.einsum("sb,sb->b", features, weights) / (weights.sum(axis=0) + 1e-6)
    features *= weights
    return features


def _held(values: Features) -> float:
    """The mean product of points a quarter of a second apart."""
    frames = values[::STEPS_PER_FRAME]
    return max(0.0, float(np.einsum("tb,tb->", frames[4:], frames[:-4])) / frames.size)


def _repeats(outputs: Features) -> float:
    """How many times over the clip holds the same evidence: 1 for most music, and a metronome's number of ticks.

    Any track with that beat agrees with every repeat if it agrees with one. Peaks are not discounted so: a beat alone
    does not put them in the right bins, and they tell one loop from another.
    """
    steps = len(outputs)
    power = np.abs(np.fft.rfft(outputs - outputs.mean(axis=0), 2 * steps, axis=0, norm="forward")) ** 2
    lags = np.arange(min(steps // 2, _LONGEST_PERIOD_STEPS))
    correlation = np.fft.irfft(power.sum(axis=1))[lags] / (steps - lags)
    correlation /= correlation[0] + 1e-20
    returns = correlation - np.minimum.accumulate(correlation).clip(0)  # a held chord never leaves, so never returns
    period = max(int(np.argmax(returns >= 0.8 * returns.max())), _SHORTEST_PERIOD_STEPS)
    return 1 + (steps / period - 1) * float(np.interp(returns.max(), _REPEATING, (0, 1)))


def _with_unit_rms(values: Features, *, least: float) -> Features:
    """The values, divided in place by their root mean square, or by `least` if that is larger.

    `least` is a little under what hiss gives, so that a click is not amplified into a pattern.
    """
    values /= max(least, np.sqrt(np.einsum("sb,sb->", values, values) / values.size))
    return values
