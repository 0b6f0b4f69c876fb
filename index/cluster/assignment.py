"""Which worker keeps which shard.

Rendezvous hashing: it needs no record, so every process that searches gets the same result, and few shards move
when a worker or a shard comes or goes.
"""

import math
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache

import xxhash

_MOST_LOAD = 1.25  # times the mean; a search is as slow as its fullest worker


def by_preference(shard: str, workers: Iterable[str]) -> list[str]:
    return sorted(workers, key=lambda worker: xxhash.xxh3_64_intdigest(f"{worker} {shard}".encode(errors="replace")))


@lru_cache(maxsize=4)
def assign_shards(shards: tuple[str, ...], workers: frozenset[str]) -> dict[str, str]:
    """Each shard's worker. Older shards choose first, so a new one displaces none."""
    mean = len(shards) / len(workers)
    room = max(math.ceil(mean), math.floor(_MOST_LOAD * mean))
    loads, found = Counter[str](), {}
    for shard in sorted(shards):
        found[shard] = chosen = next(worker for worker in by_preference(shard, workers) if loads[worker] < room)
        loads[chosen] += 1
    return found
