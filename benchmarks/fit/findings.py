"""Searches a table's clips as a user would, and keeps what the sources found at each stage, for judge.py to fit on.

    python benchmarks/fit/findings.py DATA RECORDINGS.csv OUT.pickle [--method auto] [--every 1]

Every clip is searched in the whole library. Every other one is also searched without its true track, and the rest in
1, 3, 10 or 30 of the tracks, with the true one or without it. The table needs the columns `kind` and `sound`.
"""

import argparse
import pickle
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from tables import read_labels
from threadpoolctl import threadpool_limits

from hashprint.fingerprint.params import RATE_HZ
from hashprint.methods.registry import check_method, extra_print
from index.engine import ENGINE_METHODS, Engine
from index.evaluation.recordings import read_recordings
from index.search.clip import Query, read_clip, read_opening
from index.search.copies import merge
from index.search.identify import gather, scope_of
from index.search.judge import Evidence

_SMALL_SIZES = (1, 3, 10, 1, 30)
_LARGEST_TO_SHRINK = 1000  # a few tracks of a larger library would still cost a scan of all


@dataclass(frozen=True)
class Trial:
    recording: str
    condition: str
    song: str  # that is heard, or else the recording's name
    kind: str
    sound: str
    method: str
    tracks: int
    truth: int | None  # its position, if it was among the tracks
    is_whole_library: bool
    stages: tuple[Evidence, ...]  # with copies merged, and never into another track than the true one


def libraries(
    searched: NDArray[np.bool_], is_true: NDArray[np.bool_], rng: np.random.Generator
) -> Iterator[tuple[NDArray[np.bool_], bool]]:
    """The tracks to search in each trial, and whether that is the whole library."""
    yield searched, True
    if rng.random() < 0.5:
        if is_true.any():
            yield searched & ~is_true, True
    elif searched.sum() <= _LARGEST_TO_SHRINK:
        others = rng.permutation(np.flatnonzero(searched & ~is_true))
        chosen = np.r_[np.flatnonzero(is_true & (rng.random() < 0.5)), others][: rng.choice(_SMALL_SIZES)]
        yield np.isin(np.arange(len(searched)), chosen), False


def trials(data: Path, table: Path, method: str, every: int) -> Iterator[Trial]:
    is_main = method in ENGINE_METHODS
    generation = Engine(data).generation() if is_main else Engine(data).ensure_prints([method])
    rate_hz, rng = RATE_HZ if is_main else extra_print(method).rate_hz, np.random.default_rng(0)
    for recording, row in list(zip(read_recordings(table, generation.tracks), read_labels(table), strict=True))[
        ::every
    ]:
        samples = read_clip(recording.path) if is_main else read_opening(recording.path, rate_hz)
        query, whole = Query(samples, rate_hz, generation.model), scope_of(generation, method, recording.held_out)
        is_true = generation.searcher.ids == (recording.truth.id if recording.truth else None)
        for searched, is_whole in libraries(whole.searched, is_true, rng):
            truth, stages = int(is_true.argmax()) if (is_true & searched).any() else None, []
            for evidence, readings in gather(query, replace(whole, searched=searched)):
                merged = merge(generation, whole.shared_audio, readings)
                holds = {song for song, own in merged.holders.items() for each in own if each.finding.position == truth}
                findings = (
                    replace(
                        each,
                        position=truth if truth is not None and each.position in holds else each.position,
                        detail=None,
                    )
                    for each in merged.findings
                )
                stages.append(replace(evidence, findings=tuple(findings)))
            condition, song = f"{table.parent.name}: {row['condition']}", row["track"] or row["recording"]
            labels = str(recording.path), condition, song, row["kind"], row["sound"], method
            yield Trial(*labels, int(searched.sum()), truth, is_whole, tuple(stages))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name in ("data", "table", "out"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--method", type=check_method, default="auto")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take only every Nth recording")
    options = parser.parse_args()
    threadpool_limits(1)
    found = [vars(trial) for trial in trials(options.data, options.table, options.method, options.every)]
    options.out.write_bytes(pickle.dumps(found))
    print(f"{len(found)} trials in {options.out}")


if __name__ == "__main__":
    main()
