"""What the size of a library costs, against the first one given, in one run.

    python benchmarks/scale.py RECORDINGS.csv SMALL LARGE... [--every 4] [--updates]

The libraries take turns at each clip. `--updates` also times `hashprint index` with no change and with a composed
album added, which it then forgets again.
"""

import argparse
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import median

from search import positive, print_table, subset
from threadpoolctl import threadpool_limits
from updates import seconds, write_album

from index.engine import Engine
from index.evaluation.recordings import read_recordings
from index.search.identify import warm_up

CONDITIONS = ("room", "speed", "unknown")
COLD_STARTS = 7


def time_updates(libraries: list[Engine]) -> dict[str, list[float]]:
    times_s = defaultdict(list)
    with tempfile.TemporaryDirectory() as scratch:
        write_album(album := Path(scratch, "album"))
        for library in libraries:
            times_s["update, no change"].append(seconds("index", "--data", library.data))
            times_s["update, an album"].append(seconds("index", album, "--data", library.data))
            seconds("index", "--forget", album, "--data", library.data)
    return times_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", type=Path, metavar="RECORDINGS.csv")
    parser.add_argument("data", type=Path, nargs="+", metavar="DATA")
    parser.add_argument("--every", type=positive, default=4, metavar="N", help="every Nth clip of each condition")
    parser.add_argument("--updates", action="store_true")
    options = parser.parse_args()
    threadpool_limits(1)
    libraries = [Engine(data) for data in options.data]
    clips = subset(read_recordings(options.table, libraries[0].generation().tracks), CONDITIONS, options.every)
    rounds = defaultdict(list)
    for library in libraries:
        warm_up(library.generation())
    for clip in clips:
        rounds[clip.condition].append(turn := list[float]())
        for library in libraries:
            began_at = time.perf_counter()
            library.identify(clip.path)
            turn.append(time.perf_counter() - began_at)
    for clip in clips[:COLD_STARTS]:
        rounds["cold identify"].append([seconds("identify", clip.path, "--data", data) for data in options.data])
    times_s = {name: [median(each) for each in zip(*turns, strict=True)] for name, turns in rounds.items()}
    times_s |= time_updates(libraries) if options.updates else {}
    statuses = [library.status() for library in libraries]
    rows = {name: [f"{1000 * each:.0f} ms, {each / own[0]:.2f}x" for each in own] for name, own in times_s.items()}
    rows["MB an hour"] = [f"{status.size_bytes / 1e6 / status.hours:.2f}" for status in statuses]
    columns = [f"{status.tracks} tracks" for status in statuses]
    print_table({name: dict(zip(columns, cells, strict=True)) for name, cells in rows.items()})


if __name__ == "__main__":
    main()
