"""A searcher whose scans of the whole library run on the workers. It gives exactly one machine's results."""

from collections.abc import Sequence
from pathlib import Path

from index.candidates.best import Keys, Scan, highest
from index.cluster.scatter import Scatter
from index.search.searcher import Searcher
from index.store.shard import Shard

_SPARE = 2  # times its even share of the best, that a worker sends at first


class ClusterSearcher(Searcher):
    def __init__(self, shards: Sequence[Shard], model_folder: Path, scatter: Scatter) -> None:
        super().__init__(shards, model_folder)
        self._scatter = scatter
        self._firsts = dict(zip((str(shard.folder) for shard in shards), self.first_positions, strict=True))

    def best_keys(self, scan: Scan, count: int) -> Keys:
        """What comes back grows with `count` alone, whatever the number of shards or of workers."""
        replies = self._scatter.ask(self._firsts, scan, count, _SPARE)
        best = highest((reply.keys for reply in replies), count)
        if any(reply.is_cut and (len(best) < count or reply.keys[-1] > best[-1]) for reply in replies):
            replies = self._scatter.ask(self._firsts, scan, count, len(self._firsts))  # one had more than its share
        return highest((reply.keys for reply in replies), count)
