"""The one HNSW graph of an index. It holds centroids, not tracks, so its size does not follow the library's."""

import errno
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path

import hnswlib
import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features
from hashprint.errors import HashprintError
from index.store.model import load_model
from index.store.part import Part, damage

_FILE = "centroids.hnsw"
_LINKS, _BUILD_BREADTH = 16, 64
_LEAST_BREADTH = 12  # of a search; hnswlib widens it to the number of neighbours that is asked for
_CODE_PAGE = "mbcs" if sys.platform == "win32" else None  # in which hnswlib's C++ takes a path; elsewhere, any bytes


def write_graph(model: Path, centroids: Features) -> None:
    graph = hnswlib.Index("ip", centroids.shape[1])
    graph.init_index(len(centroids), M=_LINKS, ef_construction=_BUILD_BREADTH)
    graph.add_items(centroids, num_threads=1)  # so that the same centroids give the same file
    with _within_reach(path := model / _FILE) as reachable:
        graph.save_index(_spelled(reachable))
        if reachable != path:
            shutil.copyfile(reachable, path)
    if not path.exists() or path.stat().st_size != graph.index_file_size():  # hnswlib ignores write errors
        raise OSError(errno.ENOSPC, "The graph could not be written whole", str(path))


class CentroidGraph:
    def __init__(self, model: Part) -> None:
        model.check_file(_FILE)  # hnswlib trusts the file, and a garbled link would crash the process
        self.projection = load_model(model.folder).projection
        self._graph = hnswlib.Index("ip", self.projection.shape[1])
        with _within_reach(path := model.folder / _FILE) as reachable:
            if reachable != path:
                shutil.copyfile(path, reachable)
            try:
                self._graph.load_index(_spelled(reachable))
            except RuntimeError as error:
                raise MemoryError if "memory" in str(error) else damage(path, f"cannot be read ({error})") from error
        self._graph.set_ef(_LEAST_BREADTH)
        self.centroids: int = self._graph.element_count

    @staticmethod
    @lru_cache(maxsize=2)
    def of(model: Path) -> "CentroidGraph | None":
        """The graph in a model's folder, or None if it has none."""
        part = Part.open(model)
        return CentroidGraph(part) if _FILE in part.files else None

    def nearest(self, vectors: Features, count: int) -> NDArray[np.int32]:
        """(vectors, count or fewer): the numbers of each one's nearest centroids."""
        count = min(count, self.centroids)
        while True:
            try:
                return self._graph.knn_query(vectors, k=count, num_threads=1)[0].astype(np.int32)
            except RuntimeError:  # fewer can be reached than were asked for
                if not (count := count * 3 // 4):
                    raise


def _spelled(path: Path) -> bytes | None:
    """The path as hnswlib takes it, or None if Windows's code page lacks one of its letters."""
    with suppress(UnicodeEncodeError):
        return str(path).encode(_CODE_PAGE) if _CODE_PAGE else os.fsencode(path)
    return None


@contextmanager
def _within_reach(path: Path) -> Iterator[Path]:
    """The path itself if hnswlib can open it, or else a place for a temporary copy."""
    if _spelled(path):
        yield path
        return
    # The usual temporary folder is under the user's name, which may be the very trouble.
    folders = filter(None, (tempfile.gettempdir(), os.environ.get("PUBLIC"), os.environ.get("PROGRAMDATA")))
    if not (folder := next((each for each in folders if _spelled(Path(each))), None)):
        raise HashprintError(f"hnswlib cannot open {path}. Choose a data folder with only ASCII letters in its path.")
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        yield Path(scratch, path.name)
