"""Files that hold the same recording, whole or in part. It reads the stored prints alone, and changes nothing."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Prints
from hashprint.fingerprint.hashprints import blanked
from hashprint.fingerprint.params import FRAMES_PER_S
from index.duplicates.collisions import Pair, colliding_pairs
from index.results import IndexedTrack
from index.store.catalog import read_files, read_tracks

if TYPE_CHECKING:
    from index.store.generation import Generation

_SMOOTHING_FRAMES = 4 * FRAMES_PER_S
_MOST_BITS_APART = 16  # on average; another performance of a piece differs in more
_LEAST_SHARED_S = 20.0  # or else most of the shorter track; less is a sample or a loop
_WHOLE = 0.9
_OFFSETS_TRIED = 12
_SLACK_FRAMES = 3

Mask = NDArray[np.bool_]  # for each frame of a track


@dataclass(frozen=True)
class Copy:
    path: str  # files that are equal byte for byte share one track
    track: IndexedTrack
    shared_s: float  # how much of it is also in other files of its group

    @property
    def is_whole(self) -> bool:
        return self.shared_s >= _WHOLE * self.track.duration_s


def find_duplicates(generation: "Generation", progress: Callable[[float], None] = lambda _: None) -> list[list[Copy]]:
    """Groups in the order of their paths. `progress` is told the share done, and may raise to stop the work."""
    tracks = generation.files
    prints = [shard.track_rows("prints", slot) for shard, slot in map(generation.locate, (t.id for t in tracks))]
    shared: dict[int, Mask] = {}
    links = []
    for pair, offsets in (colliding_pairs(prints, progress) if prints else {}).items():
        masks = _shared_frames(blanked(prints[pair[0]]), blanked(prints[pair[1]]), offsets[:_OFFSETS_TRIED])
        if min(mask.sum() for mask in masks) >= min(_LEAST_SHARED_S * FRAMES_PER_S, 0.8 * min(map(len, masks))):
            links.append(pair)
            for position, mask in zip(pair, masks, strict=True):
                shared[position] = mask | shared.get(position, False)
    paths = _paths_by_track(generation)

    def copies(position: int) -> list[Copy]:
        track = tracks[position]
        share = float(shared[position].mean()) if len(paths[track.id]) == 1 and position in shared else 1.0
        return [Copy(path, track, share * track.duration_s) for path in paths[track.id]]

    groups = [[copy for position in group for copy in copies(position)] for group in _connected(len(tracks), links)]
    ordered = [sorted(group, key=lambda copy: copy.path) for group in groups if len(group) > 1]
    return sorted(ordered, key=lambda group: group[0].path)


def _shared_frames(first: Prints, second: Prints, offsets: Sequence[int]) -> tuple[Mask, Mask]:
    """A mask of each track's shared frames. Several offsets can follow a verse that was cut, or a drifting clock."""
    in_first, in_second = np.zeros(len(first), bool), np.zeros(len(second), bool)
    for offset in offsets:
        frames = np.arange(max(0, -offset), min(len(first), len(second) - offset))
        if len(frames) and not in_first[frames].all():
            theirs = second.take(frames + offset + np.arange(-_SLACK_FRAMES, _SLACK_FRAMES + 1)[:, None], mode="clip")
            bits = np.where(
                (theirs == 0) | (first[frames] == 0), _MOST_BITS_APART, np.bitwise_count(theirs ^ first[frames])
            )
            window = np.ones(min(_SMOOTHING_FRAMES, len(frames)))
            excess = np.min([np.convolve(row - float(_MOST_BITS_APART), window, "same") for row in bits], axis=0)
            alike = frames[excess < 0]
            in_first[alike] = in_second[alike + offset] = True
    return in_first, in_second


def _paths_by_track(generation: "Generation") -> dict[int, list[str]]:
    catalog = generation.parts[generation.manifest.catalog]
    by_digest: dict[str, list[str]] = {}
    for file in read_files(catalog):
        by_digest.setdefault(file.digest, []).append(file.path)
    return {row.track.id: by_digest.get(row.digest, [row.track.path]) for row in read_tracks(catalog)}


def _connected(count: int, links: Iterable[Pair]) -> Iterable[list[int]]:
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    ends = np.array(list(links), int).reshape(-1, 2).T
    _, labels = connected_components(coo_array((np.ones(ends.shape[1]), tuple(ends)), (count, count)), directed=False)
    groups: dict[int, list[int]] = {}
    for position, label in enumerate(labels):
        groups.setdefault(label, []).append(position)
    return groups.values()
