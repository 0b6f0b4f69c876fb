"""The one HNSW graph of an index. It holds centroids, not tracks, so its size does not follow the library's."""

import errno
import os
from functools import lru_cache
from pathlib import Path

import hnswlib
import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features
from index.store.model import load_model

_FILE = "centroids.hnsw"
_LINKS, _BUILD_BREADTH = 16, 64
_LEAST_BREADTH = 12  # of a search; hnswlib widens it to the number of neighbours that is asked for


def write_graph(model: Path, centroids: Features) -> None:
    graph = hnswlib.Index("ip", centroids.shape[1])
    graph.init_index(len(centroids), M=_LINKS, ef_construction=_BUILD_BREADTH)
    graph.add_items(centroids, num_threads=1)  # so that the same centroids give the same file
    graph.save_index(os.fsencode(path := model / _FILE))  # as text, it refuses a name that is not UTF-8
    if not path.exists() or path.stat().st_size != graph.index_file_size():  # hnswlib ignores write errors
        raise OSError(errno.ENOSPC, "The graph could not be written whole", str(path))


class CentroidGraph:
    def __init__(self, model: Path) -> None:
        self.projection = load_model(model).projection
        self._graph = hnswlib.Index("ip", self.projection.shape[1])
        self._graph.load_index(os.fsencode(model / _FILE))
        self._graph.set_ef(_LEAST_BREADTH)
        self.centroids: int = self._graph.element_count

    @staticmethod
    @lru_cache(maxsize=2)
    def of(model: Path) -> "CentroidGraph | None":
        """The graph in a model's folder. Format 1 has none."""
        return CentroidGraph(model) if (model / _FILE).exists() else None

    def nearest(self, vectors: Features, count: int) -> NDArray[np.int32]:
        """(vectors, count or fewer): the numbers of each one's nearest centroids."""
        count = min(count, self.centroids)
        while True:
            try:
                return self._graph.knn_query(vectors, k=count, num_threads=1)[0].astype(np.int32)
            except RuntimeError:  # fewer can be reached than were asked for
                if not (count := count * 3 // 4):
                    raise
