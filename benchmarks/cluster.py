"""The same clips on one machine and on a running cluster: whether the answers are equal, and what each costs
in time and in bytes sent to the coordinator.

python benchmarks/cluster.py DATA ADDRESS CLIP...
"""

import argparse
import statistics
import time
from contextlib import closing
from pathlib import Path
from unittest.mock import patch

from index.cluster.address import cluster_address
from index.cluster.scatter import Scatter
from index.engine import Engine
from index.results import SearchResult


def timed(library: Engine, clip: Path) -> tuple[SearchResult, float, int]:
    """The answer, its milliseconds, and the bytes of the workers' replies."""
    with patch.object(Scatter, "_outcome", autospec=True, side_effect=Scatter._outcome) as outcome:
        began = time.perf_counter()
        answer = library.identify(clip)
        elapsed_ms = 1000 * (time.perf_counter() - began)
    return answer, elapsed_ms, sum(len(call.args[2].result()) for call in outcome.call_args_list)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("address")
    parser.add_argument("clips", type=Path, nargs="+")
    given = parser.parse_args()
    alone = Engine(given.data)
    with closing(Engine(given.data, cluster_address(given.address))) as spread:
        generation = alone.generation()
        print(f"tracks {generation.track_count}, shards {len(generation.shards)}, workers {spread.check_cluster()}")
        for library in (alone, spread):  # loads the shards
            library.identify(given.clips[0])
        pairs = [(timed(alone, clip), timed(spread, clip)) for clip in given.clips]
    print(f"equal answers: {sum(here[0] == there[0] for here, there in pairs)} of {len(pairs)}")
    alone_ms, spread_ms = (statistics.median(ms for _, ms, _ in side) for side in zip(*pairs, strict=True))
    print(f"median: one machine {alone_ms:.0f} ms, cluster {spread_ms:.0f} ms ({spread_ms / alone_ms:.2f}x)")
    print(f"sent to the coordinator for one clip: at most {max(there[2] for _, there in pairs) / 1000:.0f} kB")


if __name__ == "__main__":
    main()
