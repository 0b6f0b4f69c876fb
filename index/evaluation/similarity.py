"""How often the tracks that `similar` finds share an album or an artist."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from hashprint.errors import HashprintError
from index.results import Track
from index.search.similar import Neighbour, TimbreSpace
from index.store.generation import Generation

_MEASURED_TRACKS = 1000


@dataclass(frozen=True)
class Kinship:
    """How often a track's neighbours carry its own tag, and how often random tracks would."""

    tag: str
    tracks: int  # those measured: each shares the tag with at least one other
    neighbours: float | None
    chance: float | None


def measure_kinship(generation: Generation) -> list[Kinship]:
    space = TimbreSpace(generation)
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
