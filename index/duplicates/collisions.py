"""Pairs of tracks that share nearly equal prints at one offset, found by sorting rather than by comparing every pair.

Another encoding of a recording changes a print in a few bits, so now and then its leading bits stay as they were.
Sorted by those, such prints become neighbours.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Prints
from hashprint.fingerprint.hashprints import blanked
from hashprint.util.scratch import no_scratch_room, scratch_folder

_ROTATIONS = (0, 16, 32, 48)  # each brings other bits to the lead
_PRINTS_IN_MEMORY = 2_000_000
_RECORD = np.dtype([("word", np.uint64), ("owner", np.int32), ("frame", np.int32)])
_NEIGHBOURS = 3  # a chain of neighbours is enough to join any number of copies
_MOST_BITS_APART = 10
_LEAST_VOTES = 3
_OFFSET_FRAMES = 4

Records = NDArray[np.void]
Pair = tuple[int, int]  # positions in the sequence of tracks, the lower first


def colliding_pairs(tracks: Sequence[Prints], progress: Callable[[float], None]) -> dict[Pair, list[int]]:
    """For each pair, likely numbers of frames by which the second track's part comes later, the likeliest first."""
    total = sum(map(len, tracks))
    # Longer keys for a larger library keep the chance collisions in proportion to its size.
    key_bits = max(20, total.bit_length() + 1)
    pile_bits = max(0, math.ceil(math.log2(max(total, 1) / _PRINTS_IN_MEMORY)))
    votes: Counter[tuple[int, int, int]] = Counter()
    for turn, rotation in enumerate(_ROTATIONS):
        for done, pile in enumerate(_piles(_batches(tracks, rotation), pile_bits)):
            progress((turn + done / 2**pile_bits) / len(_ROTATIONS))
            votes.update(_votes(pile["word"], pile["owner"], pile["frame"], key_bits))
    offsets: dict[Pair, list[int]] = {}
    for (first, second, offset), count in votes.most_common():
        if count >= _LEAST_VOTES:
            offsets.setdefault((first, second), []).append(offset * _OFFSET_FRAMES + _OFFSET_FRAMES // 2)
    return offsets


def _batches(tracks: Sequence[Prints], rotation: int) -> Iterator[Records]:
    """The prints, rotated and with their places, without those of silence."""
    waiting, count = [], 0
    for owner, prints in enumerate(map(blanked, tracks)):
        frames = np.flatnonzero(prints)
        records = np.empty(len(frames), _RECORD)
        records["word"] = prints[frames] << np.uint64(rotation) | prints[frames] >> np.uint64(64 - rotation)
        records["owner"], records["frame"] = owner, frames
        waiting.append(records)
        count += len(records)
        if count >= _PRINTS_IN_MEMORY or owner == len(tracks) - 1:
            yield np.concatenate(waiting)
            waiting, count = [], 0


def _piles(batches: Iterator[Records], pile_bits: int) -> Iterator[Records]:
    """The same records, dealt by their leading bits into piles on disk, so that each can be sorted in memory."""
    if not pile_bits:
        yield from batches
        return
    try:
        with scratch_folder() as folder:
            paths = [folder / str(number) for number in range(1 << pile_bits)]
            for batch in batches:
                numbers = (batch["word"] >> np.uint64(64 - pile_bits)).astype(np.uint16)
                ends = np.cumsum(np.bincount(numbers, minlength=len(paths)))
                shares = np.split(batch.take(np.argsort(numbers, kind="stable")), ends[:-1])
                for path, share in zip(paths, shares, strict=True):
                    with path.open("ab") as file:
                        file.write(share.tobytes())
            yield from (np.fromfile(path, _RECORD) for path in paths)
    except OSError as error:
        raise no_scratch_room(error) from None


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
