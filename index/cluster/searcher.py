"""A searcher whose graphs, landmark tables and sketches are on the workers.

Each of those scores a track independently of other shards, so the shards' results, joined in order, are exactly one
machine's results.
"""

from collections.abc import Sequence
from operator import methodcaller
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features
from hashprint.fingerprint.landmarks import Landmarks
from hashprint.matching.dtw import ClipPart
from hashprint.matching.sketch_lookup import SketchTables
from index.cluster.scatter import Scatter
from index.search.searcher import Scores, Searcher
from index.store.shard import Shard


class ClusterSearcher(Searcher):
    def __init__(self, shards: Sequence[Shard], scatter: Scatter) -> None:
        super().__init__(shards)
        self._scatter = scatter
        self._folders = tuple(str(shard.folder) for shard in shards)

    def similarity(self, vectors: Features) -> Scores:
        return np.concatenate(self._from_each_shard("similarity", vectors))

    def votes(self, heard: Landmarks) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        votes, starts = zip(*self._from_each_shard("votes", heard), strict=True)
        return np.concatenate(votes), np.concatenate(starts)

    def scan_sketches(self, sketches: SketchTables) -> NDArray[np.float32]:
        return np.concatenate(self._from_each_shard("scan_sketches", sketches), axis=1)

    def align_coarsely(self, name: str, part: ClipPart) -> NDArray[np.float32]:
        return np.concatenate(self._from_each_shard("align_coarsely", name, part))

    def _from_each_shard(self, method: str, *arguments: object) -> list[Any]:
        return self._scatter.ask(self._folders, methodcaller(method, *arguments))
