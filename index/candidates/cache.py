"""The structures that propose candidates from a shard: written with it, and loaded once."""

from concurrent.futures import ThreadPoolExecutor
from threading import Lock
from typing import TypeVar
from weakref import WeakKeyDictionary

from hashprint.fingerprint.model import Model
from index.candidates.hnsw import Graph, write_graph
from index.candidates.landmark_table import LandmarkTable, write_landmark_table
from index.store.shard import Shard

Table = TypeVar("Table", Graph, LandmarkTable)

_loaded: WeakKeyDictionary[Shard, dict[type, object]] = WeakKeyDictionary()
_loading = Lock()


def build_tables(shard: Shard, model: Model) -> None:
    """Writes a shard's graph and landmark table from its arrays alone, so shards merge without their audio."""
    with ThreadPoolExecutor(1) as beside:  # the last shard is sealed when the other cores have nothing left to do
        graph = beside.submit(write_graph, shard, model)
        write_landmark_table(shard)
    graph.result()


def table_of(shard: Shard, kind: type[Table]) -> Table:
    """The shard's graph or landmark table, loaded at first use and kept for as long as the shard lives."""
    with _loading:
        tables = _loaded.setdefault(shard, {})
        table = tables.get(kind)
        if not isinstance(table, kind):
            table = tables[kind] = kind(shard)
        return table
