"""All that a library asks of a cluster: workers to index with, and a searcher."""

from collections.abc import Callable, Sequence
from pathlib import Path

from index.cluster.address import ClusterAddress
from index.cluster.pool import ClusterPool
from index.cluster.scatter import Scatter
from index.cluster.scheduler import Scheduler
from index.cluster.searcher import ClusterSearcher
from index.store.shard import Shard


class Cluster:
    def __init__(self, address: ClusterAddress) -> None:
        self._scheduler = Scheduler(address)
        self._scatter = Scatter(self._scheduler)

    def check(self) -> int:
        """How many workers it has. Raises ClusterError if the scheduler cannot be reached."""
        return len(self._scheduler.threads_by_worker())

    def workers(self, parts: Path, most_tasks: int | None, heartbeat: Callable[[], None]) -> ClusterPool:
        return ClusterPool(self._scheduler, parts, most_tasks, heartbeat)

    def searcher(self, shards: Sequence[Shard], model_folder: Path) -> ClusterSearcher:
        return ClusterSearcher(shards, model_folder, self._scatter)

    def close(self) -> None:
        self._scheduler.close()
