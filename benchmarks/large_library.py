"""Builds a real index of many tracks: those in MUSIC, spread among distractors made from the music in OTHER.

    python benchmarks/large_library.py MUSIC OTHER DATA --tracks 10000 --cache CACHE

The filters are those of MUSIC's own index (kept in CACHE/real), so only the library's size differs between the two.
The graph's centroids are learned from distractors alone.
Every distractor has a small placeholder file in DATA/distractors, so `hashprint index --data DATA` works as on any
collection, short of reading every file again. An interrupted build resumes.
"""

import argparse
import os
import sys
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any

from distractors import Splicer, cache_analysis
from large_shard import Entry, Plan, build_shard

from hashprint.arrays import Features
from hashprint.errors import AudioError, HashprintError, UsageError
from hashprint.fingerprint.model import Model
from hashprint.fingerprint.params import LEARNING
from index.build.builder import save_model
from index.build.existing import ExistingIndex
from index.build.ingest import digest_of
from index.build.shard_writer import SHARD_TRACKS
from index.collection.folder import list_music
from index.engine import Engine
from index.store.manifest import Store
from index.workers.pool import LocalPool, Task, usable_cores


def write_placeholder(folder: Path, number: int) -> Entry:
    path = folder / f"album {number // 12}" / f"distractor {number}.wav"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"Stands for distractor {number}, which has prints but no sound.\n")
    return Entry(digest_of(path), path.stat().st_size, number)


def spread(real: Sequence[Entry], distractors: Sequence[Entry]) -> list[Entry]:
    """Both kinds interleaved evenly, so that every shard holds real tracks throughout."""
    placed = [((index + 0.5) / len(kind), entry) for kind in (real, distractors) for index, entry in enumerate(kind)]
    return [entry for _, entry in sorted(placed, key=lambda pair: pair[0])]


def run_all(workers: LocalPool, calls: Sequence[Callable[[], Any]]) -> Iterator[Any]:
    """The calls' results, without those of files that are not music."""
    for _, outcome in workers.run(deque(map(Task, calls))):
        if not isinstance(outcome, Exception):
            yield outcome
        elif not isinstance(outcome, AudioError):
            raise outcome


def analyse_others(
    workers: LocalPool, options: argparse.Namespace, model: Model
) -> tuple[tuple[Path, ...], list[Features]]:
    """The folders of their analyses, and excerpts of some distractors to learn from."""
    paths = [Path(row.path) for row in list_music(str(options.other)).files]
    paths = [path for path in paths if not any(map(path.match, options.skip))]
    analyses = tuple(sorted(set(run_all(workers, [partial(cache_analysis, path, options.cache) for path in paths]))))
    try:
        splicer = Splicer(analyses, model)
    except ValueError as error:
        raise UsageError(f"{error} {options.other} has none.") from None
    print(f"Distractors come from {len(splicer.sources)} tracks, {splicer.hours:.1f} hours.", flush=True)
    return analyses, [splicer.features(number) for number in range(LEARNING.tracks)]


def check_donor(donor: Path, real: Engine) -> None:
    ours, theirs = (library.generation().model.arrays() for library in (real, Engine(donor)))
    if any(ours[name].tobytes() != theirs[name].tobytes() for name in ours):
        raise UsageError(f"{donor} has other filters, so its prints cannot be reused. Leave out --reuse.")


def build(options: argparse.Namespace) -> None:
    store, real = Store(options.data), Engine(options.cache / "real")
    if store.newest():
        raise UsageError(f"{options.data} holds an index already. Name another folder.")
    if real.update([options.music]).folders != (str(options.music),):
        real.update(forget=[Path(folder) for folder in real.status().folders if folder != str(options.music)])
    if options.reuse:
        check_donor(options.reuse, real)
    known = ExistingIndex(Store(real.data))
    tracks = [Entry(row.digest, known.files[row.track.path].size_bytes) for row in known.tracks]
    folder = options.data / "distractors"
    entries = spread(tracks, [write_placeholder(folder, number) for number in range(options.tracks - len(tracks))])
    sizes, existing = [entry.size_bytes for entry in entries], ExistingIndex(store)
    with closing(LocalPool(usable_cores(), lambda: None)) as workers:
        analyses, excerpts = analyse_others(workers, options, real.generation().model)
        model = existing.draft_model(sizes) or save_model(store.parts, real.generation().model, excerpts, sizes)
        sealed = {recording.digest for shard in existing.shards_of(model) for recording in shard.recordings}
        left = [entry for entry in entries if entry.digest not in sealed]
        plan = Plan(options.data, model.folder, analyses, (real.data, *filter(None, [options.reuse])))
        calls = [partial(build_shard, plan, left[at : at + SHARD_TRACKS]) for at in range(0, len(left), SHARD_TRACKS)]
        for done, (prints_s, tables_s) in enumerate(run_all(workers, calls), 1):
            print(f"Shard {done} of {len(calls)}: prints {prints_s:.1f} CPU s, tables {tables_s:.1f}", flush=True)
    library = Engine(options.data)
    library.update([options.music, folder])  # finds every file in a sealed shard, as after an interruption, and commits
    status = library.status()
    print(f"{status.tracks} tracks ({len(tracks)} real), {status.shards} shards, {status.size_bytes / 1e6:.0f} MB")


def absolute(path: str) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100 - as the index spells its folders, with links kept


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name in ("music", "other", "data"):
        parser.add_argument(name, type=absolute, metavar=name.upper())
    parser.add_argument("--tracks", type=int, default=1_000, help="in all, with the real ones")
    parser.add_argument("--cache", type=absolute, required=True, help="keeps all that is decoded, for later runs")
    parser.add_argument("--skip", action="append", default=[], metavar="GLOB", help="files in OTHER to leave out")
    parser.add_argument("--reuse", type=absolute, help="an earlier DATA: takes its prints, and builds only the tables")
    try:
        build(parser.parse_args())
    except HashprintError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
