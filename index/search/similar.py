"""Tracks that sound like a clip or like a track."""

from dataclasses import dataclass

import numpy as np

from hashprint.arrays import Features
from hashprint.audio.decode import Source
from hashprint.errors import AudioError
from hashprint.fingerprint.params import CEPSTRA
from hashprint.methods.stretches import loudest_stretches
from hashprint.methods.timbre import PART_WIDTHS, SHORTEST_S, Timbre, standardise
from index.results import IndexedTrack, is_same_song
from index.search.clip import read_opening
from index.search.identify import search
from index.search.searcher import OpenIndex

_NEIGHBOURS = 5
_SAME_RECORDING = 0.01  # a nearer track of the same length is another encoding, which nobody wants recommended


@dataclass(frozen=True)
class Neighbour:
    track: IndexedTrack
    distance: float  # about 1 between two tracks picked at random


@dataclass(frozen=True)
class Similar:
    recognised: IndexedTrack | None  # the track that the clip is from; then the neighbours are that whole track's
    neighbours: tuple[Neighbour, ...]


class TimbreSpace:
    def __init__(self, generation: OpenIndex) -> None:
        searcher, files = generation.searcher, {file.id: file for file in generation.files}
        stored = {
            files[each]: searcher.rows("timbre", at) for at, each in enumerate(searcher.ids.tolist()) if each in files
        }
        stored = {file: rows for file, rows in stored.items() if len(rows)}
        self.tracks = list(stored)
        self.summaries = np.concatenate([np.zeros((0, sum(PART_WIDTHS)), np.float32), *stored.values()])
        self.points = standardise(self.summaries, self.summaries)

    def around(self, point: Features, without: IndexedTrack | None) -> tuple[Neighbour, ...]:
        """The five tracks nearest to a standardised point, nearest first, with no `without` and no repeated song."""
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


def similar_to_clip(generation: OpenIndex, source: Source) -> Similar:
    """The tracks nearest in timbre to the clip, or to its whole track if the clip is recognised."""
    samples = read_opening(source, CEPSTRA.rate_hz)
    answer = search(generation, samples, rate_hz=CEPSTRA.rate_hz)
    if answer.verdict == "match":
        return similar_to_track(generation, answer.matches[0].track)
    if not loudest_stretches(samples, CEPSTRA.rate_hz):
        raise AudioError("silent", "There is only silence in it. Check the microphone, and record again.")
    summary = Timbre().fingerprint([samples / np.abs(samples).max()])
    if not len(summary):
        raise AudioError("too_short", f"It holds under {SHORTEST_S} seconds of sound. Record about ten.")
    space = TimbreSpace(generation)
    return Similar(None, space.around(standardise(summary, space.summaries)[0], None))


def similar_to_track(generation: OpenIndex, track: IndexedTrack) -> Similar:
    """The tracks nearest in timbre to this one. Raises AudioError if it is too short or too quiet."""
    space = TimbreSpace(generation)
    file = generation.file_of(track)  # an album in one file has one timbre
    if file not in space.tracks:
        raise AudioError("too_short", "That track is too short or too quiet to be compared with others.")
    return Similar(track, space.around(space.points[space.tracks.index(file)], file))


def _is_same(track: IndexedTrack, other: IndexedTrack, distance: float) -> bool:
    return is_same_song(track, other) or (distance < _SAME_RECORDING and abs(track.duration_s - other.duration_s) < 2)
