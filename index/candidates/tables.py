"""A shard's search tables. They follow from its arrays alone, so shards merge without their audio."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from index.candidates.hnsw import CentroidGraph
from index.candidates.landmark_table import write_landmark_table
from index.candidates.lists import write_lists
from index.store.shard import Shard


def build_tables(shard: Shard, model: Path) -> None:
    with ThreadPoolExecutor(1) as beside:  # the last shard is sealed when the other cores have nothing left to do
        landmarks = beside.submit(write_landmark_table, shard)
        if graph := CentroidGraph.of(model):
            write_lists(shard, graph)
    landmarks.result()
