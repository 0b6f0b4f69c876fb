"""A shard's HNSW graph over windows of its sketches."""

import errno
import os

import hnswlib
import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features
from hashprint.fingerprint.embedding import embed
from hashprint.fingerprint.hashprints import to_signs
from hashprint.fingerprint.model import Model
from hashprint.fingerprint.params import EMBEDDING
from index.store.shard import Shard

_FILE = "graph.hnsw"
_LINKS, _BUILD_BREADTH, _SEARCH_BREADTH = 10, 48, 24
_NEIGHBOURS = 8


def write_graph(shard: Shard, model: Model) -> None:
    graph = hnswlib.Index("ip", EMBEDDING.dimensions)
    starts = shard.starts("sketch")
    graph.init_index(int(starts[-1]) // EMBEDDING.hop_words + len(starts), M=_LINKS, ef_construction=_BUILD_BREADTH)
    for slot in range(len(shard.tracks)):
        signs = to_signs(shard.track_rows("sketch", slot)).astype(np.float32)
        vectors, words = embed(signs, model.projection, EMBEDDING.hop_words)
        distinct = np.sort(np.unique(vectors, axis=0, return_index=True)[1])  # exact repeats would ruin recall
        if len(distinct):
            graph.add_items(vectors[distinct], words[distinct] + starts[slot], num_threads=1)
    path = shard.folder / _FILE
    graph.save_index(os.fsencode(path))  # as text, it refuses a name that is not UTF-8
    if not path.exists() or path.stat().st_size != graph.index_file_size():  # hnswlib ignores write errors
        raise OSError(errno.ENOSPC, "The graph could not be written whole", str(path))


class Graph:
    def __init__(self, shard: Shard) -> None:
        self._starts = shard.starts("sketch")
        self._graph = hnswlib.Index("ip", EMBEDDING.dimensions)
        self._graph.load_index(os.fsencode(shard.folder / _FILE))
        self._graph.set_ef(_SEARCH_BREADTH)

    def similarity(self, vectors: Features) -> NDArray[np.float64]:
        """(slots,): each track's best cosine similarity to the clip's vectors, or 0 if the search did not visit it."""
        similarity = np.zeros(len(self._starts) - 1)
        try:
            words, distances = self._graph.knn_query(
                vectors, k=min(_NEIGHBOURS, self._graph.element_count), num_threads=1
            )
        except RuntimeError:  # fewer neighbours can be reached than were asked for; the later stages still search
            return similarity
        slots = np.searchsorted(self._starts, words.astype(np.int64).ravel(), side="right") - 1
        np.maximum.at(similarity, slots, 1 - distances.ravel())
        return similarity
