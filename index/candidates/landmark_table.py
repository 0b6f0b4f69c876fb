"""A shard's landmarks, sorted by hash, at four bytes each.

A landmark's key is its hash, then its place among all the shard's frames. Only the key's low 32 bits are stored;
a directory says where each value of its high bits begins.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cython_ext.votes import tallest, vote
from hashprint.fingerprint.landmarks import Landmarks, landmarks
from hashprint.fingerprint.params import LANDMARKS
from hashprint.fingerprint.peaks import unpack_peaks
from index.store.shard import Shard

_ENTRIES, _DIRECTORY = "landmarks", "landmark-directory"
_FAN_OUT = 1  # the table only proposes tracks, whose peaks are then scanned; a stored table may have more
_FRAMES_A_HIT = 4000  # a hash that comes up more often than once in this many frames says little, and costs much


def write_landmark_table(shard: Shard) -> None:
    firsts, place_bits = _layout(shard)
    keys = np.empty(len(shard.rows("peaks")) * _FAN_OUT, np.uint64)
    count = 0
    for slot in range(len(shard.ids)):
        found = landmarks(*unpack_peaks(shard.track_rows("peaks", slot)), _FAN_OUT)
        keys[count : count + len(found.hashes)] = (
            found.hashes.astype(np.int64) << place_bits | found.frames + firsts[slot]
        )
        count += len(found.hashes)
    keys = keys[:count]
    keys.sort()
    shift = _bucket_shift(place_bits)
    buckets = np.arange((1 << LANDMARKS.hash_bits + place_bits - shift) + 1, dtype=np.uint64)
    shard.save_table(_DIRECTORY, np.searchsorted(keys, buckets << shift).astype(np.uint32))
    shard.save_table(_ENTRIES, keys.astype(np.uint32))


class LandmarkVotes:
    """Scores a shard as (1, slots): each track's highest count of votes for one offset, by all the clip's phases."""

    def __init__(self, phases: Sequence[Landmarks]) -> None:
        hashes, frames = np.hstack([phase.hashes for phase in phases]), np.hstack([phase.frames for phase in phases])
        order = np.argsort(hashes)  # as the tables lie in memory
        self._hashes, self._frames = hashes[order], frames[order]

    def __call__(self, shard: Shard) -> NDArray[np.float32]:
        (firsts, bits), tables = _layout(shard), (shard.table(_ENTRIES), shard.table(_DIRECTORY))
        edges = firsts - LANDMARKS.gap_frames
        most_hits = max(64, int(edges[-1]) // _FRAMES_A_HIT)
        votes = vote(*tables, _bucket_shift(bits), bits, self._hashes, self._frames, most_hits)
        return tallest(votes, edges).astype(np.float32)[None]


def _layout(shard: Shard) -> tuple[NDArray[np.int64], int]:
    """Each track's first place, with one more for the end; and the bits that a place takes."""
    starts = shard.starts("prints")
    firsts = starts + LANDMARKS.gap_frames * np.arange(1, len(starts) + 1)
    return firsts, int(firsts[-1]).bit_length()


def _bucket_shift(place_bits: int) -> int:
    """The low bits of a key that a bucket ignores: a bucket for every four places or so, or dozens of landmarks."""
    return max(LANDMARKS.hash_bits + 2, place_bits)
