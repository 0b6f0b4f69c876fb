"""The best few scores of many shards. Each is packed with its place into one integer, which sorts as the score does.

No two are equal, so the best of all are the same however the shards were shared among threads or machines.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from index.store.shard import Shard

Scan = Callable[[Shard], NDArray[np.float32]]  # (rows, slots); a row is one way to hear the clip, such as a shift
Keys = NDArray[np.int64]

_ROW_BITS, _PLACE_MASK = 6, 0xFFFF_FFFF


class Best(NamedTuple):
    """Best first."""

    scores: NDArray[np.float32]
    rows: NDArray[np.int64]
    positions: NDArray[np.int64]

    @classmethod
    def from_keys(cls, keys: Keys) -> "Best":
        places = ~keys & _PLACE_MASK
        return cls((keys >> 32).astype(np.int32).view(np.float32), places & (1 << _ROW_BITS) - 1, places >> _ROW_BITS)


def keys_of(scores: NDArray[np.float32], first_position: int, count: int) -> Keys:
    """The keys of the `count` highest scores above 0, in no order, from a shard's scores (rows, slots)."""
    least = np.partition(scores, -count, axis=None)[-count] if scores.size > count else 0
    rows, slots = np.nonzero(scores >= least if least > 0 else scores > 0)
    places = (first_position + slots) << _ROW_BITS | rows
    keys = scores[rows, slots].astype(np.float32).view(np.int32).astype(np.int64) << 32 | ~places & _PLACE_MASK
    return np.partition(keys, -count)[-count:] if len(keys) > count else keys


def highest(keys: Iterable[Keys], count: int) -> Keys:
    """The `count` highest of all these keys, falling."""
    joined = np.concatenate([np.zeros(0, np.int64), *keys])
    return np.sort(np.partition(joined, -count)[-count:] if len(joined) > count else joined)[::-1]
