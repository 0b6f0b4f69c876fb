"""Searches over the tracks of several shards. A track's position is its index in the shards, taken in order.

`best` touches every shard. The others read only the tracks that they are given.
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cython_ext.hamming import scan
from cython_ext.lines import scan_peaks
from hashprint.arrays import Features, Prints
from hashprint.fingerprint.params import BITS, FRAMES_PER_S
from hashprint.fingerprint.peaks import Peaks
from hashprint.matching.dtw import ClipPart
from hashprint.matching.query import Words
from hashprint.matching.sketch_lookup import SketchTables
from index.candidates.best import Best, Keys, Scan, highest, keys_of
from index.candidates.hnsw import CentroidGraph
from index.results import IndexedTrack
from index.store.generation import Generation
from index.store.shard import Shard
from index.workers.threads import cores, in_threads, shares

Positions = NDArray[np.intp]
Scores = NDArray[np.float64]

_MIX_OVER_USUAL, _LONGEST_SONG_S = 2.5, 600.0
_TRACKS_A_TASK, _TASKS_A_CORE = 16, 4
_SALIENCE_UNIT = 4  # the scan's five bits then hold all but one value in 200


class Searcher:
    def __init__(self, shards: Sequence[Shard], model_folder: Path) -> None:
        self.shards, self._model_folder = tuple(shards), model_folder
        self.ids = np.array([each for shard in shards for each in shard.ids])  # -1: removed
        self.frames = np.concatenate([np.diff(shard.starts("prints")) for shard in shards])
        self.first_positions: list[int] = np.cumsum([0, *(len(shard.ids) for shard in shards)])[:-1].tolist()

    @cached_property
    def graph(self) -> CentroidGraph | None:
        return CentroidGraph.of(self._model_folder)

    def hours(self, positions: Positions | NDArray[np.bool_]) -> float:
        return float(self.frames[positions].sum()) / FRAMES_PER_S / 3600

    def prints(self, position: int) -> Prints:
        """The track's hashprints: one uint64 for each frame."""
        return self.rows("prints", position)

    def peaks(self, position: int) -> Peaks:
        """The track's packed peaks, sorted by frame."""
        return self.rows("peaks", position)

    @cached_property
    def has_sequences(self) -> bool:
        """Whether it has chroma and melody prints, which format 1 lacks."""
        return all(shard.has("chroma") for shard in self.shards)

    def rows(self, name: str, position: int) -> NDArray[Any]:
        """One track's stored array of that name."""
        number = bisect_right(self.first_positions, position) - 1
        return self.shards[number].track_rows(name, position - self.first_positions[number])

    def column(self, name: str, positions: Positions) -> NDArray[Any]:
        """These tracks' rows of a stored array that has one row for each track."""
        return np.array([self.rows(name, position)[0] for position in positions.tolist()])

    def best(self, scan: Scan, count: int, searched: NDArray[np.bool_]) -> Best:
        """The whole library's `count` highest scores, less those of any tracks that are not `searched`."""
        best = Best.from_keys(self.best_keys(scan, round(count * len(searched) / searched.sum())))
        kept = np.flatnonzero(searched[best.positions])[:count]
        return Best(best.scores[kept], best.rows[kept], best.positions[kept])

    def best_keys(self, scan: Scan, count: int) -> Keys:
        def of_shards(numbers: Positions) -> Keys:
            return keys_of(np.hstack([scan(self.shards[n]) for n in numbers]), self.first_positions[numbers[0]], count)

        tasks = min(len(self.shards), _TASKS_A_CORE * cores())
        return highest(in_threads(of_shards, np.array_split(np.arange(len(self.shards)), tasks)), count)

    def align(self, name: str, part: ClipPart, positions: Positions) -> NDArray[np.float32]:
        """(positions, keys, tempos): the part's scores against the prints of that name."""

        def scores(share: Positions) -> NDArray[np.float32]:
            return part.scores([self.rows(name, position) for position in share.tolist()])

        return np.concatenate(in_threads(scores, np.array_split(positions, -(-len(positions) // _TRACKS_A_TASK))))

    def align_in_keys(
        self, name: str, part: ClipPart, positions: Positions, keys: NDArray[np.int64]
    ) -> NDArray[np.float32]:
        """(positions,): the part's best score against each track in one key, given as an index of its `tuned_keys`."""
        found = np.zeros(len(positions), np.float32)

        def score(index: int) -> None:
            tracks, key = [self.rows(name, each) for each in positions[keys == index].tolist()], part.tuned_keys[index]
            found[keys == index] = part.scores(tracks, slice(key, key + 1)).max(axis=(1, 2))

        in_threads(score, np.unique(keys).tolist())
        return found

    def scan_sketches(self, positions: Positions, sketches: SketchTables) -> NDArray[np.float32]:
        """(sketches, positions): each track's best agreement, in standard deviations."""

        def scores(share: Positions) -> NDArray[np.float32]:
            tracks = [self.rows("sketch", position) for position in share.tolist()]
            return sketches.agreement(_joined(tracks), np.cumsum([0, *map(len, tracks)]))

        return np.concatenate(in_threads(scores, shares(positions)), axis=1)

    def scan_prints(self, positions: Positions, clip: Words) -> tuple[Scores, NDArray[np.int64]]:
        """Each track's best agreement in standard deviations, and the frame at which the clip then starts."""
        if not len(clip.prints):
            return np.zeros(len(positions)), np.zeros(len(positions), np.int64)
        gap = int(clip.places[-1])
        words, begins, ends = _with_gaps([self.prints(position) for position in positions], gap)
        bits, offsets = scan(words, begins, ends, clip.prints, places=clip.places)
        return _agreement(bits, len(clip.prints)), offsets.astype(np.int64) - gap

    def scan_peaks(self, positions: Positions, salience: Features) -> tuple[Scores, NDArray[np.int64]]:
        """Each track's best score by the clip's salience (frames, bins) at its peaks, and the clip's start frame."""
        sums, offsets = scan_peaks(salience * _SALIENCE_UNIT, [self.peaks(position) for position in positions])
        return sums / _SALIENCE_UNIT / np.sqrt(3 * len(salience)), offsets.astype(np.int64)


class OpenIndex(Generation):
    """A generation, with the searcher that runs over its shards on this machine or on a cluster."""

    def __init__(
        self,
        manifest_path: Path,
        previous: Generation | None,
        open_searcher: Callable[[Sequence[Shard], Path], Searcher],
    ) -> None:
        super().__init__(manifest_path, previous)
        self._open_searcher = open_searcher

    @cached_property
    def searcher(self) -> Searcher:
        return self._open_searcher(self.shards, self.model_folder)

    def may_be_mix(self, track: IndexedTrack) -> bool:
        """Whether the track is long enough, by this library's songs, to hold several of them."""
        return track.duration_s > self._longest_song_s

    @cached_property
    def _longest_song_s(self) -> float:
        usual_s = np.percentile(self.durations_s, 60, method="lower")
        return min(_MIX_OVER_USUAL * float(usual_s), _LONGEST_SONG_S)


def _with_gaps(tracks: Sequence[Prints], gap: int) -> tuple[Prints, NDArray[np.int64], NDArray[np.int64]]:
    """The tracks joined with silence around each, and where each begins and ends, that silence included."""
    silence = np.zeros(gap, np.uint64)
    edges = np.cumsum([0, *(len(track) + gap for track in tracks)])
    return _joined([silence, *(part for track in tracks for part in (track, silence))]), edges[:-1], edges[1:] + gap


def _joined(tracks: Sequence[Prints]) -> Prints:
    """NumPy would let go of the GIL for each piece, and wait to get it back."""
    return np.frombuffer(b"".join(track.data for track in tracks), np.uint64)


def _agreement(bits: NDArray[np.int32], words: int) -> Scores:
    return np.maximum(BITS * words - 2.0 * bits, 0) / np.sqrt(BITS * words)
