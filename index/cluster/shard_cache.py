"""On a worker: the shards that it keeps loaded, and their answers."""

import asyncio
import pickle
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from index.candidates.best import Keys, Scan, highest, keys_of
from index.store.parameters import current_parameters
from index.store.part import Part
from index.store.shard import NO_TRACK, Shard, slot_count
from index.workers.limits import allow_open_files

_KEPT_S = 60.0  # while a generation is replaced, some processes still ask about the old one


@dataclass(frozen=True)
class Unsearched:
    reason: str


@dataclass(frozen=True)
class Reply:
    keys: Keys  # the best of a worker's shards, falling
    is_cut: bool  # whether they had more
    faults: dict[str, Unsearched]  # by shard


class ShardCache:
    """Loaded shards by folder. A shard never changes, so its folder identifies it."""

    def __init__(self) -> None:
        self._shards: dict[Path, Shard] = {}
        self._asked_at: dict[Path, float] = {}
        self._lock = threading.Lock()

    def scan(self, folder: Path, scan: Scan, first_position: int, count: int) -> Keys | Unsearched:
        try:
            return keys_of(scan(self._shard(folder)), first_position, count)
        except Exception as error:
            with self._lock:
                self._shards.pop(folder, None)
            return Unsearched(f"{type(error).__name__}: {error}")

    def keep(self, folders: list[Path]) -> None:
        """Lets go of the same index's other shards, which have moved or were replaced, and of deleted ones."""
        now, indexes = time.monotonic(), {folder.parent for folder in folders}
        with self._lock:
            self._asked_at |= dict.fromkeys(folders, now)
            for folder, asked_at in list(self._asked_at.items()):
                if now - asked_at > _KEPT_S and (folder.parent in indexes or not folder.exists()):
                    del self._asked_at[folder]
                    self._shards.pop(folder, None)

    def loaded(self) -> set[Path]:
        with self._lock:
            return set(self._shards)

    def _shard(self, folder: Path) -> Shard:
        with self._lock:
            if folder not in self._shards:
                part = Part.open(folder)
                allow_open_files(len(part.files) * (len(self._shards) + 1))
                ids = [NO_TRACK] * slot_count(part)  # only the asker knows the tracks
                self._shards[folder] = Shard(folder, ids, parts=[part])
            return self._shards[folder]


SHARD_CACHE = ShardCache()


async def answer(first_positions: dict[str, int], scan: bytes, count: int, parameters: dict[str, Any]) -> bytes:
    """A Reply for these shards together, or Unsearched. In threads, since the worker's event loop must go on."""
    if parameters != current_parameters():
        return pickle.dumps(Unsearched("it runs another version of Hashprint"))
    await asyncio.to_thread(SHARD_CACHE.keep, [Path(shard) for shard in first_positions])
    asked = pickle.loads(scan)
    found = await asyncio.gather(
        *(
            asyncio.to_thread(SHARD_CACHE.scan, Path(shard), asked, first, count + 1)
            for shard, first in first_positions.items()
        )
    )
    keys = highest((each for each in found if not isinstance(each, Unsearched)), count + 1)
    faults = {shard: each for shard, each in zip(first_positions, found, strict=True) if isinstance(each, Unsearched)}
    return pickle.dumps(Reply(keys[:count].copy(), len(keys) > count, faults))
