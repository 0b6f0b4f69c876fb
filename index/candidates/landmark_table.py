"""A shard's landmarks, sorted by hash, at four bytes each.

A landmark's key is its hash, then its place among all the shard's frames. Only the key's low 32 bits are stored;
a directory says where each value of its high bits begins.
"""

import numpy as np
from numpy.typing import NDArray

from cython_ext.votes import tallest, vote
from hashprint.fingerprint.landmarks import Landmarks, landmarks
from hashprint.fingerprint.params import LANDMARKS
from hashprint.fingerprint.peaks import unpack_peaks
from index.store.shard import Shard

_ENTRIES, _DIRECTORY = "landmarks.npy", "landmark-directory.npy"
_FRAMES_A_HIT = 4000  # a hash that comes up more often than once in this many frames says little, and costs much


def write_landmark_table(shard: Shard) -> None:
    firsts, place_bits = _layout(shard)
    keys = np.empty(len(shard.rows("peaks")) * LANDMARKS.fan_out, np.uint64)
    count = 0
    for slot in range(len(shard.tracks)):
        found = landmarks(*unpack_peaks(shard.track_rows("peaks", slot)), LANDMARKS.fan_out)
        keys[count : count + len(found.hashes)] = (
            found.hashes.astype(np.int64) << place_bits | found.frames + firsts[slot]
        )
        count += len(found.hashes)
    keys = keys[:count]
    keys.sort()
    shift = _bucket_shift(place_bits)
    buckets = np.arange((1 << LANDMARKS.hash_bits + place_bits - shift) + 1, dtype=np.uint64)
    np.save(shard.folder / _DIRECTORY, np.searchsorted(keys, buckets << shift).astype(np.uint32))
    np.save(shard.folder / _ENTRIES, keys.astype(np.uint32))


class LandmarkTable:
    def __init__(self, shard: Shard) -> None:
        self._entries = np.asarray(np.load(shard.folder / _ENTRIES, mmap_mode="r"))
        self._directory = np.asarray(np.load(shard.folder / _DIRECTORY, mmap_mode="r"))
        self._firsts, self._place_bits = _layout(shard)

    def tallest_bins(self, heard: Landmarks) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """Each slot's highest count of votes for one offset, and that offset in frames."""
        edges, bits = self._firsts - LANDMARKS.gap_frames, self._place_bits
        most_hits = max(64, int(edges[-1]) // _FRAMES_A_HIT)
        votes = vote(self._entries, self._directory, _bucket_shift(bits), bits, heard.hashes, heard.frames, most_hits)
        heights, places = tallest(votes, edges)
        return heights, places - LANDMARKS.gap_frames


def _layout(shard: Shard) -> tuple[NDArray[np.int64], int]:
    """Each track's first place, with one more for the end; and the bits that a place takes."""
    starts = shard.starts("prints")
    firsts = starts + LANDMARKS.gap_frames * np.arange(1, len(starts) + 1)
    return firsts, int(firsts[-1]).bit_length()


def _bucket_shift(place_bits: int) -> int:
    """The low bits of a key that a bucket ignores: a bucket for every four places or so, or dozens of landmarks."""
    return max(LANDMARKS.hash_bits + 2, place_bits)
