"""How often the tracks that `similar` finds share an album or an artist."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from hashprint.errors import HashprintError
from index.results import IndexedTrack
from index.search.searcher import OpenIndex
from index.search.similar import Neighbour, TimbreSpace

_MEASURED_TRACKS = 1000


@dataclass(frozen=True)
class TagAgreement:
    """How often a track's neighbours carry its own tag, and how often random tracks would."""

    tag: str
    tracks: int  # those measured: each shares the tag with at least one other
    neighbours: float | None
    chance: float | None


def measure_tag_agreement(generation: OpenIndex) -> list[TagAgreement]:
    space = TimbreSpace(generation)
    if len(space.tracks) < 2:
        raise HashprintError("It takes at least two tracks to measure neighbours. Index more music.")
    places = np.random.default_rng(0).permutation(len(space.tracks))[:_MEASURED_TRACKS]
    around = {space.tracks[place]: space.around(space.points[place], space.tracks[place]) for place in places}
    return [_tag_agreement(tag, around, space.tracks) for tag in ("album", "artist")]


def _tag_agreement(
    tag: str, around: dict[IndexedTrack, tuple[Neighbour, ...]], tracks: list[IndexedTrack]
) -> TagAgreement:
    value = {track: getattr(track, tag).casefold() for track in tracks}
    sizes = Counter(value.values())
    measured = [track for track in around if value[track] and sizes[value[track]] > 1 and around[track]]
    if not measured:
        return TagAgreement(tag, 0, None, None)
    shares = [np.mean([value[near.track] == value[track] for near in around[track]]) for track in measured]
    chances = [(sizes[value[track]] - 1) / (len(tracks) - 1) for track in measured]
    return TagAgreement(tag, len(measured), float(np.mean(shares)), float(np.mean(chances)))
