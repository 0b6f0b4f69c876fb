"""Why a clip matched a track: the two aligned, at the track's tempo and pitch."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features, Samples
from hashprint.audio.decode import read
from hashprint.errors import AudioError
from hashprint.fingerprint.hashprints import to_prints, to_signs
from hashprint.fingerprint.params import FRAMES_PER_S, HOP_SAMPLES, PEAKS, RATE_HZ
from hashprint.fingerprint.peaks import magnitudes, peaks_between, unpack_peaks
from hashprint.matching.excerpts import WHOLE_FRAMES
from hashprint.matching.query import Clip
from hashprint.matching.shifts import Shift
from index.results import RankedMatch
from index.store.generation import Generation

_HEARD_SALIENCE = 2.0  # about one point in twenty of any clip stands out this much


@dataclass(frozen=True)
class Evidence:
    """Pictures are (frames, bins) from 0 to 1, and all share the track's time."""

    match: RankedMatch
    start_s: float  # in the track
    end_s: float
    top_hz: float
    clip_picture: Features
    track_picture: Features | None  # None when the track's file cannot be read
    peak_times_s: NDArray[np.float64]
    peak_frequencies_hz: NDArray[np.float64]
    peak_is_heard: NDArray[np.bool_]
    heard_by_chance: float  # the share of peaks that any other music would have
    bits_agree: NDArray[np.bool_]  # (frames, 64)


def explain(generation: Generation, samples: Samples, match: RankedMatch) -> Evidence:
    """The spectrograms, peaks and bits of a match, for its plot. `samples` is the clip, mono at `RATE_HZ`."""
    shard, slot = generation.locate(match.track.id)
    shift = Shift(match.tempo, match.pitch_semitones)
    # Only what both have: a clip may begin before its track, or run on after it.
    first = max(0, round(match.heard_in_track_s * FRAMES_PER_S))
    clip_from_s = max(0, match.heard_in_clip_s + (first / FRAMES_PER_S - match.heard_in_track_s) / match.tempo)
    part = samples[round(clip_from_s * RATE_HZ) :][: WHOLE_FRAMES * HOP_SAMPLES]
    clip = Clip(np.pad(part, (0, max(0, RATE_HZ - len(part)))), generation.model)
    in_file = first + round(match.track.start_s * FRAMES_PER_S)
    stored = shard.track_rows("prints", slot)[in_file:]
    salience = clip.as_in_track(clip.salience, shift)[: max(len(stored), 1)]
    count = len(salience)
    frames, bins = unpack_peaks(peaks_between(shard.track_rows("peaks", slot), in_file, in_file + count))
    frames, bins = frames[bins < salience.shape[1]] - in_file, bins[bins < salience.shape[1]]
    heard_prints = to_prints(clip.outputs(shift.pitch_semitones)[clip.steps_at(shift)])[: min(count, len(stored))]
    bin_hz = RATE_HZ / PEAKS.window_samples
    return Evidence(
        match,
        start_s=first / FRAMES_PER_S,
        end_s=(first + count) / FRAMES_PER_S,
        top_hz=PEAKS.bins * bin_hz,
        clip_picture=_picture(clip.as_in_track(clip.magnitude, shift)[:count]),
        track_picture=_track_picture(Path(match.track.path), in_file, count),
        peak_times_s=(first + frames + 0.5) / FRAMES_PER_S,
        peak_frequencies_hz=(bins + 0.5) * bin_hz,
        peak_is_heard=salience[frames, bins] > _HEARD_SALIENCE,
        heard_by_chance=float((salience[:, bins] > _HEARD_SALIENCE).mean()) if len(bins) else 0.0,
        bits_agree=to_signs(heard_prints) * to_signs(stored[: len(heard_prints)]) > 0,
    )


def _track_picture(path: Path, first: int, count: int) -> Features | None:
    try:
        samples = read(path, RATE_HZ, start_s=first / FRAMES_PER_S, limit_s=count / FRAMES_PER_S)
    except AudioError:
        return None
    margin = (PEAKS.window_samples - HOP_SAMPLES) // 2
    return _picture(magnitudes(np.pad(samples, (margin, margin + count * HOP_SAMPLES - len(samples))), HOP_SAMPLES))


def _picture(magnitude: Features) -> Features:
    """(frames, bins) from 0 to 1: log magnitudes, tilted so that the quieter treble shows as well as the bass."""
    level = np.log(magnitude * np.sqrt(np.arange(1, magnitude.shape[1] + 1, dtype=np.float32)) + 1e-9)
    low, high = np.percentile(level, [40, 99.8])
    return np.pad(np.clip((level - low) / (high - low + 1e-6), 0, 1), ((0, 0), (0, PEAKS.bins - magnitude.shape[1])))
