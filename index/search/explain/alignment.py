"""Why a clip was taken for a performance or a hum of a track: the two aligned, in the track's key.

Pitch classes count from A. Times in the track are in seconds, and are negative before it starts.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features, Samples
from hashprint.features import pitch
from hashprint.features.chroma import CLASSES
from hashprint.fingerprint.params import RATE_HZ
from hashprint.fingerprint.sequences import unpack
from hashprint.matching.dtw import ROWS_PER_S, ClipPart, key_semitones
from hashprint.methods.melody import melody_parts
from hashprint.methods.performance import chroma_query
from index.results import RankedMatch
from index.search.clip import Query
from index.search.searcher import OpenIndex

_A_MIDI = 33
_MARGIN_S = 3
_WIDEST_LEAP_SEMITONES = 11  # from the hum's median; a pitch further off is an octave slip
_SALIENT_CLASSES = 2


@dataclass(frozen=True)
class AlignedPair:
    """The part of the clip that was recognised, and the stretch of the track that it fits."""

    match: RankedMatch
    clip_start_s: float
    track_start_s: float
    clip: Features  # (rows, values), in the track's key
    track: Features  # (frames, values)
    path: NDArray[np.intp]  # (rows,): the frame of `track` for each row of `clip`


@dataclass(frozen=True)
class PerformanceEvidence:
    pair: AlignedPair
    clip_chroma: Features  # (rows, 12)
    track_chroma: Features  # (frames, 12)
    similarity: Features  # (rows, frames)


@dataclass(frozen=True)
class MelodyEvidence:
    """The pair's `track` is the melody salience. The other arrays have a value for each frame of the hum's pitch."""

    pair: AlignedPair
    times_s: NDArray[np.float64]  # in the track
    semitones: NDArray[np.float64]  # above an A, in the track's key; NaN in a pause
    is_on_melody: NDArray[np.bool_]  # on one of the most salient pitch classes


def explain_alignment(
    generation: OpenIndex, samples: Samples, match: RankedMatch
) -> PerformanceEvidence | MelodyEvidence | None:
    """The data for the plot of a performance or a melody. `samples` is the clip, mono at `RATE_HZ`.

    None for a recording, and where nothing can be aligned, as in an index that lacks the prints.
    """
    if match.kind == "recording" or not generation.has_prints("chroma"):
        return None
    position = int((generation.searcher.ids == generation.file_of(match.track).id).argmax())
    query = Query(samples, RATE_HZ, generation.model)
    parts = melody_parts(query.pitch) if match.kind == "melody" else chroma_query(samples).parts
    if not parts:
        return None
    part = min(parts, key=lambda part: abs(part.first_row / ROWS_PER_S - match.heard_in_clip_s))
    near = _frames_near(match, part)
    packed = generation.searcher.rows("melody" if match.kind == "melody" else "chroma", position)[near]
    if not len(packed):
        return None
    [scores] = part.scores([packed])
    key, tempo = map(int, np.unravel_index(scores.argmax(), scores.shape))
    path = part.path(packed, key, tempo)
    first, track = int(path[0]), unpack(packed[: path[-1] + 1], part.warping.prints)
    track = track[first:] if first >= 0 else np.pad(track, ((-first, 0), (0, 0)))
    starts_s = part.first_row / ROWS_PER_S, (near.start + first) / ROWS_PER_S - match.track.start_s
    pair = AlignedPair(match, *starts_s, part.keys[key], track, path - first)
    if match.kind == "melody":
        return _melody_evidence(pair, samples, part, key)
    return PerformanceEvidence(pair, _folded(pair.clip), _folded(track), pair.clip @ track.T)


def _frames_near(match: RankedMatch, part: ClipPart) -> slice:
    """Where the answer puts the part in the track. A repeat elsewhere may fit as well, and would only confuse."""
    start_s = match.heard_in_track_s + (part.first_row / ROWS_PER_S - match.heard_in_clip_s) * match.tempo
    first = max(round((match.track.start_s + start_s - _MARGIN_S) * ROWS_PER_S), 0)
    skipped = int(part.skips.sum()) * _MARGIN_S  # a pause in a hum may stand for a longer one
    return slice(first, first + round(len(part.skips) * match.tempo) + (3 * _MARGIN_S + skipped) * ROWS_PER_S)


def _folded(chroma: Features) -> Features:
    """(frames, 12): the sum of the registers."""
    return chroma.reshape(len(chroma), -1, CLASSES).sum(axis=1)


def _melody_evidence(pair: AlignedPair, samples: Samples, part: ClipPart, key: int) -> MelodyEvidence:
    rows = len(pair.path)
    heard = pitch.track_pitch(samples[round(pair.clip_start_s * RATE_HZ) :][: rows * RATE_HZ // ROWS_PER_S], RATE_HZ)
    in_rows = np.arange(len(heard.midi)) * ROWS_PER_S / pitch.FRAMES_PER_S
    # The path moves by whole frames. Its edges between rows give a line that does not stall.
    edges = np.concatenate([pair.path[:1], (pair.path[:-1] + pair.path[1:] + 1) / 2, pair.path[-1:] + 1])
    frames = np.interp(in_rows, np.arange(rows + 1), edges)
    semitones = heard.midi - _A_MIDI - float(key_semitones(key, len(part.keys)))
    away = semitones - np.median(semitones[heard.is_voiced] if heard.is_voiced.any() else semitones)
    semitones -= CLASSES * np.where(np.abs(away) > _WIDEST_LEAP_SEMITONES, np.rint(away / CLASSES), 0)
    salience = pair.track[frames.astype(int).clip(0, len(pair.track) - 1)]
    own = salience[np.arange(len(salience)), np.rint(semitones).astype(int) % CLASSES]
    is_on_melody = heard.is_voiced & (own > 0) & (own >= np.sort(salience)[:, -_SALIENT_CLASSES])
    times_s = np.asarray(pair.track_start_s + frames / ROWS_PER_S, np.float64)
    return MelodyEvidence(pair, times_s, np.where(heard.is_voiced, semitones, np.nan), is_on_melody)
