"""The same clips on one machine and on a running cluster: whether the answers are equal, and what each costs.

python benchmarks/cluster.py DATA ADDRESS CLIP...
"""

import argparse
import statistics
import time
from contextlib import closing
from pathlib import Path

from index.cluster.address import cluster_address
from index.engine import Engine
from index.results import SearchResult


def timed(library: Engine, clip: Path) -> tuple[SearchResult, float]:
    began = time.perf_counter()
    answer = library.identify(clip)
    return answer, 1000 * (time.perf_counter() - began)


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
    alone_ms, spread_ms = (statistics.median(ms for _, ms in side) for side in zip(*pairs, strict=True))
    print(f"median: one machine {alone_ms:.0f} ms, cluster {spread_ms:.0f} ms ({spread_ms / alone_ms:.2f}x)")


if __name__ == "__main__":
    main()
