"""How well `segment` and `monitor` do on mixes simulated from an index's tracks.

python benchmarks/mixes.py DATA
"""

import argparse
import tempfile
from pathlib import Path
from statistics import mean
from unittest.mock import patch

from simulated_club import lacking
from simulated_mix import SimulatedMix, simulate

from hashprint.audio.decode import FileFacts
from hashprint.mixes.costs import WEIGHTS
from hashprint.mixes.metrics import accuracy, errors_s
from hashprint.mixes.options import MixRequest
from index.engine import Engine
from index.mixes.tracklist import segment_mix
from index.monitor.monitor import monitor
from index.search.searcher import OpenIndex

_SQUARE_ALONE = dict.fromkeys(WEIGHTS, 0.0) | {"square": 0.4}


def report(
    name: str, mixes: list[SimulatedMix], generation: OpenIndex | None, *, counted: bool, every: int = 1
) -> None:
    """Prints one row. The library has every `every`th pair of a mix's tracks; the others are right if unnamed."""
    errors, counts, names = [], [], []
    for mix in mixes:
        hidden = frozenset(track.id for at, track in enumerate(mix.tracks) if at // 2 % every)
        with lacking(hidden):
            found = segment_mix(mix.path, MixRequest(len(mix.tracks) if counted else None), generation).segments
        errors += errors_s([segment.start_s for segment in found], mix.starts_s)
        counts.append(len(found) == len(mix.tracks))
        for track, start_s in zip(mix.tracks, mix.starts_s, strict=True):
            play = [segment for segment in found if segment.start_s <= start_s + 90][-1].play
            names.append((play and play.track) == (None if track.id in hidden else track))
    table = accuracy(errors)
    within = "".join(f"{table.within[tolerance_s]:7.0%}" for tolerance_s in (30, 10, 5))
    named = f"{mean(names):7.0%}" if generation else ""
    print(f"{name:38}{table.median_s:7.1f}{table.mean_s:7.1f}{within}{sum(counts):5}/{len(counts)}{named}", flush=True)


def report_monitor(mixes: list[SimulatedMix], generation: OpenIndex) -> None:
    right = heard = 0
    for mix in mixes:
        plays = list(monitor(generation, mix.path, FileFacts()))
        heard += len(plays)
        for track, start_s in zip(mix.tracks, mix.starts_s, strict=True):
            right += any(play.track == track and abs(play.start_s - start_s) < 30 for play in plays)
    print(f"monitor found {right} of {sum(len(mix.tracks) for mix in mixes)} plays, and {heard - right} false ones")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--mixes", type=int, default=4)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    generation = Engine(arguments.data).generation()
    with tempfile.TemporaryDirectory() as folder:
        seeds = range(arguments.seed, arguments.seed + arguments.mixes)
        mixes = [simulate(Path(folder, f"{seed}.mp3"), generation.tracks, 9 + seed % 7, seed) for seed in seeds]
        heading = f"{sum(len(mix.tracks) - 1 for mix in mixes)} boundaries"
        print(f"{heading:38} median   mean   30 s   10 s    5 s  count  named")
        with patch.dict(WEIGHTS, _SQUARE_ALONE):
            report("the 2013 cost alone, count given", mixes, None, counted=True)
        report("no library, count given", mixes, None, counted=True)
        report("no library, count unknown", mixes, None, counted=False)
        report("half in the library, count unknown", mixes, generation, counted=False, every=2)
        report("all in the library, count unknown", mixes, generation, counted=False)
        report_monitor(mixes, generation)


if __name__ == "__main__":
    main()
