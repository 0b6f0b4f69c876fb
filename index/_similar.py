"""Tracks that sound like a clip or like a track, and a measure of how well that works."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from hashprint._arrays import Features
from hashprint._decode import Source
from hashprint._errors import AudioError, HashprintError
from hashprint.methods._cepstra import RATE_HZ
from hashprint.methods._stretches import loudest_stretches
from hashprint.methods._timbre import PART_WIDTHS, SHORTEST_S, Timbre, standardise
from index._answer import Track
from index._clips import read_opening
from index._generation import Generation
from index._method_search import search_by, stored_prints
from index.evaluation._trials import is_same_song

_NEIGHBOURS = 5
_SAME_RECORDING = 0.01  # a nearer track of the same length is another encoding, which nobody wants recommended
_MEASURED_TRACKS = 1000


@dataclass(frozen=True)
class Neighbour:
    track: Track
    distance: float  # about 1 between two tracks picked at random


@dataclass(frozen=True)
class Similar:
    recognised: Track | None  # the track that the clip is from; then the neighbours are that whole track's
    neighbours: tuple[Neighbour, ...]


@dataclass(frozen=True)
class Kinship:
    """How often a track's neighbours carry its own tag, and how often random tracks would."""

    tag: str
    tracks: int  # those measured: each shares the tag with at least one other
    neighbours: float | None
    chance: float | None


class _Space:
    def __init__(self, generation: Generation) -> None:
        stored = {track: rows for track, rows in stored_prints(generation, "timbre").items() if len(rows)}
        self.tracks = list(stored)
        self.summaries = np.concatenate([np.zeros((0, sum(PART_WIDTHS)), np.float32), *stored.values()])
        self.points = standardise(self.summaries, self.summaries)

    def around(self, point: Features, without: Track | None) -> tuple[Neighbour, ...]:
        distances = np.square(self.points - point).sum(axis=1)
        taken = [(without, point)] if without else []
        found: list[Neighbour] = []
        for place in np.argsort(distances, kind="stable"):
            track, here = self.tracks[place], self.points[place]
            if not any(_is_same(track, other, np.square(here - there).sum()) for other, there in taken):
                taken.append((track, here))
                found.append(Neighbour(track, float(distances[place])))
            if len(found) == _NEIGHBOURS:
                break
        return tuple(found)


def similar_to_clip(generation: Generation, source: Source) -> Similar:
    samples = read_opening(source, RATE_HZ)
    answer = search_by(generation, samples, RATE_HZ, "auto").answer
    if answer.verdict == "match":
        return similar_to_track(generation, answer.matches[0].track)
    if not loudest_stretches(samples, RATE_HZ):
        raise AudioError("silent", "There is only silence in it. Check the microphone, and record again.")
    summary = Timbre().fingerprint([samples / np.abs(samples).max()])
    if not len(summary):
        raise AudioError("too_short", f"It holds under {SHORTEST_S} seconds of sound. Record about ten.")
    space = _Space(generation)
    return Similar(None, space.around(standardise(summary, space.summaries)[0], None))


def similar_to_track(generation: Generation, track: Track) -> Similar:
    space = _Space(generation)
    if track not in space.tracks:
        raise AudioError("too_short", "That track is too short or too quiet to be compared with others.")
    return Similar(track, space.around(space.points[space.tracks.index(track)], track))


def measure_kinship(generation: Generation) -> list[Kinship]:
    space = _Space(generation)
    if len(space.tracks) < 2:
        raise HashprintError("It takes at least two tracks to measure neighbours. Index more music.")
    places = np.random.default_rng(0).permutation(len(space.tracks))[:_MEASURED_TRACKS]
    around = {space.tracks[place]: space.around(space.points[place], space.tracks[place]) for place in places}
    return [_kinship(tag, around, space.tracks) for tag in ("album", "artist")]


def _kinship(tag: str, around: dict[Track, tuple[Neighbour, ...]], tracks: list[Track]) -> Kinship:
    value = {track: getattr(track, tag).casefold() for track in tracks}
    sizes = Counter(value.values())
    measured = [track for track in around if value[track] and sizes[value[track]] > 1 and around[track]]
    if not measured:
        return Kinship(tag, 0, None, None)
    shares = [np.mean([value[near.track] == value[track] for near in around[track]]) for track in measured]
    chances = [(sizes[value[track]] - 1) / (len(tracks) - 1) for track in measured]
    return Kinship(tag, len(measured), float(np.mean(shares)), float(np.mean(chances)))


def _is_same(track: Track, other: Track, distance: float) -> bool:
    return is_same_song(track, other) or (distance < _SAME_RECORDING and abs(track.duration_s - other.duration_s) < 2)
