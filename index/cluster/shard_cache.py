"""On a worker: the shards that it keeps loaded, and their answers."""

import asyncio
import pickle
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from index.search.searcher import Searcher
from index.store.parameters import current_parameters
from index.store.part import Part
from index.store.shard import Shard

_KEPT_S = 60.0  # while a generation is replaced, some processes still ask about the old one


@dataclass(frozen=True)
class Unsearched:
    reason: str


class ShardCache:
    """Loaded shards by folder. A shard never changes, so its folder identifies it."""

    def __init__(self) -> None:
        self._searchers: dict[Path, Searcher] = {}
        self._asked_at: dict[Path, float] = {}
        self._lock = threading.Lock()

    def ask(self, folder: Path, question: Callable[[Searcher], Any]) -> Any:
        try:
            return question(self._searcher(folder))
        except Exception as error:
            with self._lock:
                self._searchers.pop(folder, None)
            return Unsearched(f"{type(error).__name__}: {error}")

    def keep(self, folders: list[Path]) -> None:
        """Lets go of the same index's other shards, which have moved or were replaced, and of deleted ones."""
        now, indexes = time.monotonic(), {folder.parent for folder in folders}
        with self._lock:
            self._asked_at |= dict.fromkeys(folders, now)
            for folder, asked_at in list(self._asked_at.items()):
                if now - asked_at > _KEPT_S and (folder.parent in indexes or not folder.exists()):
                    del self._asked_at[folder]
                    self._searchers.pop(folder, None)

    def loaded(self) -> set[Path]:
        with self._lock:
            return set(self._searchers)

    def _searcher(self, folder: Path) -> Searcher:
        with self._lock:
            if folder not in self._searchers:
                slots = len(Part.open(folder).facts["recordings"])
                self._searchers[folder] = Searcher([Shard(folder, [None] * slots)])  # only the asker knows the tracks
            return self._searchers[folder]


SHARD_CACHE = ShardCache()


async def answer(shards: list[str], question: bytes, parameters: dict[str, Any]) -> bytes:
    """For each shard, its answer or Unsearched. In threads, since the worker's event loop must go on."""
    if parameters != current_parameters():
        return pickle.dumps(Unsearched("it runs another version of Hashprint"))
    folders, asked = [Path(shard) for shard in shards], pickle.loads(question)
    await asyncio.to_thread(SHARD_CACHE.keep, folders)
    answers = await asyncio.gather(*(asyncio.to_thread(SHARD_CACHE.ask, folder, asked) for folder in folders))
    return pickle.dumps(dict(zip(shards, answers, strict=True)))
