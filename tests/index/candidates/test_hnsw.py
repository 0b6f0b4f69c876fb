"""On Windows, hnswlib opens only paths that the system's code page can spell. Here that code page is pretended."""

import os

import hnswlib
import numpy as np
import pytest

from index.candidates.hnsw import CentroidGraph
from index.engine import Engine
from tests.support.indexing import fill, index_inline


class NarrowIndex(hnswlib.Index):
    def save_index(self, path):
        super().save_index(os.fsencode(path.decode("cp1252")))

    def load_index(self, path):
        super().load_index(os.fsencode(path.decode("cp1252")))


@pytest.mark.parametrize("name", ["Données", "Музыка"])
def test_the_graph_is_written_and_read_in_a_data_folder_of_any_name(tmp_path, monkeypatch, name):
    index_inline(monkeypatch)
    monkeypatch.setattr("index.candidates.hnsw._CODE_PAGE", "cp1252")
    monkeypatch.setattr(hnswlib, "Index", NarrowIndex)
    monkeypatch.setattr("tempfile.tempdir", str(fill(tmp_path / "Иван")))
    monkeypatch.setenv("PUBLIC", str(public := fill(tmp_path / "Public")))
    library = Engine(tmp_path / name)
    library.update([fill(tmp_path / "music", 1)])
    graph = CentroidGraph.of(library.generation().model_folder)
    assert graph.nearest(np.ones((1, graph.projection.shape[1]), np.float32), 3).shape == (1, 3)
    assert not list(public.iterdir())
