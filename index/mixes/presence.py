"""From the plays that were followed to the tracks of a mix, each with its share of the sound over time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from hashprint.arrays import Features
from hashprint.fingerprint.params import FRAMES_PER_S
from index.monitor.pieces import LONGEST_BREAK_S, continues, joined, spanning
from index.monitor.play import Play

if TYPE_CHECKING:
    from index.monitor.follow import Details
    from index.search.searcher import OpenIndex

_LONGEST_SAMPLE_S = 30.0
_AUDIBLE = 0.05  # regression weight
_LEAST_USUAL = 0.05
_LEAST_TONAL = 0.17  # less in both the bass and the middle is another record with the same cymbals
_DIRECT = 0.45  # the usual clarity in the treble, of a mix that never went through a room
_REMAKE = np.array([0.6, 0.4])  # of the usual clarity in the middle and the treble
_SAME_PITCH_SEMITONES = 0.1  # on a direct recording; a hall makes it four times as much


@dataclass(frozen=True)
class Presence:
    play: Play  # from where it comes in to where it is gone
    first_s: int
    shares: Features  # (seconds, bands): 1 is as clear as the track gets in that band, and 0 absent
    clarity: Features  # (bands,): the regression weight that a share of 1 stands for
    followed_s: tuple[float, float]  # where its prints agree at all: fainter than `play`, and fooled by a shared beat

    def between(self, first_s: int, last_s: int) -> Features:
        """(seconds, bands): the shares in that span of the mix."""
        rows = np.arange(first_s, last_s) - self.first_s
        return self.shares.take(rows, axis=0, mode="clip") * ((rows >= 0) & (rows < len(self.shares)))[:, None]


def presences(generation: "OpenIndex", heard: Sequence[Play], details: "Details") -> list[Presence]:
    """The tracks in order of coming in. An interrupted play is one track."""
    from index.mixes.shares import band_weights, measure_pitch, predict

    plays, predictions = [], []
    for play in _whole_plays(heard):
        pieces = [each for each in details.steps if each[0].track == play.track and _shared_s(each[0], play) > 0]
        steps = [step for _, own in pieces for step in own]
        predictions.append(predict(generation.prints(play.track), steps, generation.model.print_filters))
        pitch_semitones = measure_pitch(predictions[-1], details.pages, play.pitch_semitones)
        # A long track's play is cut short where a song is heard. Here the overlap is wanted.
        whole = spanning(play, min(piece.start_s for piece, _ in pieces), max(piece.end_s for piece, _ in pieces))
        plays.append(replace(whole, pitch_semitones=_likeliest_pitch(pitch_semitones, play.tempo)))
    weights = band_weights(predictions, [play.pitch_semitones for play in plays], details.pages)
    found = (
        _presence(play, prediction.first_frame // FRAMES_PER_S, rows)
        for play, prediction, rows in zip(plays, predictions, weights, strict=True)
    )
    return sorted(_without_remakes(list(filter(None, found))), key=lambda presence: presence.play.start_s)


def main_tracks(found: Sequence[Presence], shortest_s: float) -> list[Presence]:
    """Those that count as tracks: not samples, nor tracks played over another."""
    least_s = min(0.8 * shortest_s, _LONGEST_SAMPLE_S)
    kept = [one for one in found if one.play.duration_s >= min(least_s, 0.8 * one.play.track.duration_s)]
    return [one for one in kept if not any(_covers(other.play, one.play) for other in kept)]


def _presence(play: Play, first_s: int, weights: Features) -> Presence | None:
    inside = weights[max(int(play.start_s) - first_s, 0) : math.ceil(play.end_s) - first_s]
    inside = inside[~np.isnan(inside[:, 0])]
    if not len(inside):
        return None
    clarity = np.maximum(np.percentile(inside, 80, axis=0), _LEAST_USUAL).astype(np.float32)
    if clarity[:2].max() < _LEAST_TONAL:
        return None
    weights = np.where(np.isnan(weights), clarity, weights)
    # Any kick drum resembles another, so the bass counts only where it is clear.
    audible = np.maximum(weights[:, 1:].mean(axis=1), weights[:, 0] - clarity[0] / 2)
    gains = np.cumsum(np.append(0, audible - _AUDIBLE))
    end = int((gains - np.minimum.accumulate(gains)).argmax())
    start = int(gains[: end + 1].argmin())
    start_s, end_s = max(play.start_s, first_s + start - 1), min(play.end_s, first_s + end + 1)
    if end_s <= start_s:
        return None
    shares = (weights / clarity).clip(0, 1)
    return Presence(spanning(play, start_s, end_s), first_s, shares, clarity, (play.start_s, play.end_s))


def _without_remakes(found: list[Presence]) -> list[Presence]:
    """A remix or a remake has its source's notes but other drums. Only in a direct recording does that show."""
    usual = np.median([one.clarity[1:] for one in found], axis=0) if len(found) > 2 else np.zeros(2)
    return [one for one in found if usual[1] < _DIRECT or (one.clarity[1:] > _REMAKE * usual).any()]


def _likeliest_pitch(measured_semitones: float, tempo: float) -> float:
    """What a deck would give, if that is near: key lock, the pitch going with the tempo, or whole semitones."""
    if abs(measured_semitones) < _SAME_PITCH_SEMITONES:
        return 0.0
    choices = (0.0, 12 * math.log2(tempo), float(round(measured_semitones)))
    nearest = min(choices, key=lambda semitones: abs(semitones - measured_semitones))
    return nearest if abs(nearest - measured_semitones) < 4 * _SAME_PITCH_SEMITONES else measured_semitones


def _whole_plays(pieces: Sequence[Play]) -> list[Play]:
    plays: list[Play] = []
    for piece in sorted(pieces, key=lambda piece: piece.start_s):
        for at, play in list(enumerate(plays))[-3:]:
            # Once another track has come in, only a piece that overlaps the play or is in step with it belongs to it.
            if continues(play, piece, longest_break_s=LONGEST_BREAK_S if play is plays[-1] else 0):
                plays[at] = joined(play, piece)
                break
        else:
            plays.append(piece)
    return plays


def _covers(longer: Play, play: Play) -> bool:
    return longer.duration_s > play.duration_s and _shared_s(longer, play) > 0.85 * play.duration_s


def _shared_s(one: Play, other: Play) -> float:
    return min(one.end_s, other.end_s) - max(one.start_s, other.start_s)
