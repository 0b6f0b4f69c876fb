"""Pairs of tracks that share nearly equal prints at one offset, found by sorting rather than by comparing every pair.

Another encoding of a recording changes a print in a few bits, so now and then its leading bits stay as they were.
Sorted by those, such prints become neighbours.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from hashprint._arrays import Prints

_ROTATIONS = (0, 16, 32, 48)  # each brings other bits to the lead
_PRINTS_PER_PASS = 4_000_000  # bounds the memory
_NEIGHBOURS = 3  # a chain of neighbours is enough to join any number of copies
_MOST_BITS_APART = 10
_LEAST_VOTES = 3
_OFFSET_FRAMES = 4

Pair = tuple[int, int]  # positions in the sequence of tracks, the lower first


def colliding_pairs(tracks: Sequence[Prints], progress: Callable[[float], None]) -> dict[Pair, list[int]]:
    """For each pair, likely numbers of frames by which the second track's part comes later, the likeliest first."""
    total = sum(map(len, tracks))
    # Longer keys for a larger library keep the chance collisions in proportion to its size.
    key_bits = max(20, total.bit_length() + 1)
    pass_bits = max(0, math.ceil(math.log2(max(total, 1) / _PRINTS_PER_PASS)))
    passes = [(rotation, part) for rotation in _ROTATIONS for part in range(1 << pass_bits)]
    votes: Counter[tuple[int, int, int]] = Counter()
    for done, (rotation, part) in enumerate(passes):
        progress(done / len(passes))
        words, owners, frames = map(np.concatenate, zip(*_shares(tracks, rotation, pass_bits, part), strict=True))
        votes.update(_votes(words, owners, frames, key_bits))
    offsets: dict[Pair, list[int]] = {}
    for (first, second, offset), count in votes.most_common():
        if count >= _LEAST_VOTES:
            offsets.setdefault((first, second), []).append(offset * _OFFSET_FRAMES + _OFFSET_FRAMES // 2)
    return offsets


def _shares(
    tracks: Sequence[Prints], rotation: int, pass_bits: int, part: int
) -> Iterator[tuple[Prints, NDArray[np.int32], NDArray[np.int32]]]:
    """Each track's prints whose leading bits spell `part`, without those of silence."""
    for owner, prints in enumerate(tracks):
        words = prints << np.uint64(rotation) | prints >> np.uint64(64 - rotation)
        frames = np.flatnonzero((words >> np.uint64(64 - pass_bits) == part) & (words != 0)).astype(np.int32)
        yield words[frames], np.full(len(frames), owner, np.int32), frames


def _votes(
    words: Prints, owners: NDArray[np.int32], frames: NDArray[np.int32], key_bits: int
) -> dict[tuple[int, int, int], int]:
    order = np.argsort(words)
    words = words[order]
    ballots = []
    for distance in range(1, _NEIGHBOURS + 1):
        changed = words[distance:] ^ words[:-distance]
        alike = np.flatnonzero(
            (changed >> np.uint64(64 - key_bits) == 0) & (np.bitwise_count(changed) <= _MOST_BITS_APART)
        )
        first, second = np.sort([order[alike], order[alike + distance]], axis=0)
        rows = np.stack([owners[first], owners[second], (frames[second] - frames[first]) // _OFFSET_FRAMES], axis=1)
        ballots.append(rows[rows[:, 0] != rows[:, 1]])
    rows, counts = np.unique(np.concatenate(ballots), axis=0, return_counts=True)
    return dict(zip(map(tuple, rows.tolist()), counts.tolist(), strict=True))
