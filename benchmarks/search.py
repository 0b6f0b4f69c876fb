"""Accuracy, latency, memory and the pre-filter's recall of one index, on a table of recordings. Linux only.

    python benchmarks/search.py DATA RECORDINGS.csv [--every 5] [--condition room] [--method landmark] [--exact]

make_recordings.py writes such a table. Latency is that of one clip at a time, with the index loaded and with
decoding. "By stage" is how often the right track has been a candidate by the end of each quick stage; the last of
these is the pre-filter's recall. "Unsettled" clips go on to the full scans. Both come from a second, untimed pass.
"""

import argparse
import os
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from hashprint.errors import AudioError, HashprintError, UsageError
from hashprint.fingerprint.params import RATE_HZ
from index.engine import ENGINE_METHODS, Engine
from index.evaluation.recordings import Recording, read_recordings
from index.results import IndexedTrack, is_same_song
from index.search.budgets import SURE_LOG_ODDS
from index.search.clip import Query, read_clip
from index.search.identify import gather, scope_of, warm_up
from index.search.searcher import OpenIndex


@dataclass(frozen=True)
class Outcome:
    recording: Recording
    named: IndexedTrack | None  # first in the answer
    says_match: bool
    elapsed_s: float
    cpu_s: float

    @property
    def is_right(self) -> bool:
        return bool(self.named and self.recording.truth and is_same_song(self.named, self.recording.truth))


@dataclass(frozen=True)
class StageRecall:
    found_by_stage: list[bool]
    is_settled: bool


def subset(recordings: Sequence[Recording], conditions: Sequence[str], every: int) -> list[Recording]:
    known = dict.fromkeys(recording.condition for recording in recordings)
    if missing := [condition for condition in conditions if condition not in known]:
        raise UsageError(f"The table has no condition {missing[0]!r}. It has {', '.join(known)}.")
    groups = ([each for each in recordings if each.condition == name] for name in dict.fromkeys(conditions or known))
    return [recording for group in groups for recording in group[::every]]


def by_condition(outcomes: Sequence[Outcome]) -> dict[str, list[Outcome]]:
    groups: dict[str, list[Outcome]] = {}
    for outcome in outcomes:
        groups.setdefault(outcome.recording.condition, []).append(outcome)
    return groups | {"all": list(outcomes)}


def percent(marks: Iterable[bool]) -> str:
    counted = list(marks)
    return f"{100 * sum(counted) / len(counted):.1f}" if counted else "-"


def figures(outcomes: Sequence[Outcome]) -> dict[str, str]:
    """The table's cells by column. Clips of unknown music count only for wrong matches and for time."""
    known = [outcome for outcome in outcomes if outcome.recording.truth]
    median_ms, p95_ms = 1000 * np.percentile([outcome.elapsed_s for outcome in outcomes], [50, 95])
    return {
        "top-1 %": percent(outcome.is_right for outcome in known),
        "right match %": percent(outcome.says_match and outcome.is_right for outcome in known),
        "wrong match %": percent(outcome.says_match and not outcome.is_right for outcome in outcomes),
        "median ms": f"{median_ms:.0f}",
        "p95 ms": f"{p95_ms:.0f}",
        "median CPU ms": f"{1000 * np.median([outcome.cpu_s for outcome in outcomes]):.0f}",
    }


def timed(library: Engine, recording: Recording, method: str, *, exact: bool) -> Outcome:
    began, cpu_began = time.perf_counter(), time.process_time()
    answer = library.identify(recording.path, method=method, exact=exact)
    elapsed_s, cpu_s = time.perf_counter() - began, time.process_time() - cpu_began
    named = answer.matches[0].track if answer.matches else None
    return Outcome(recording, named, answer.verdict == "match", elapsed_s, cpu_s)


def stage_recall(generation: OpenIndex, recording: Recording, method: str) -> StageRecall:
    """Whether the true track is among the findings after each quick stage. Like a search, it stops once it is sure."""
    query, truth = Query(read_clip(recording.path), RATE_HZ, generation.model), recording.truth
    _, *stages = gather(query, scope_of(generation, method), quick=True)
    tracks = ([generation.file_at(each.position) for each in evidence.findings] for evidence, _ in stages)
    found = [bool(truth and any(is_same_song(track, truth) for track in own)) for own in tracks]
    return StageRecall(found, not stages or any(each.log_odds > SURE_LOG_ODDS for each in stages[-1][1]))


def recall_figures(recalls: Sequence[tuple[Recording, StageRecall]]) -> dict[str, str]:
    known = [each.found_by_stage for recording, each in recalls if recording.truth]
    stages = range(max(map(len, known), default=0))
    return {
        "unsettled %": percent(not each.is_settled for _, each in recalls),
        "by stage %": " ".join(percent(any(found[: stage + 1][-1:]) for found in known) for stage in stages) or "-",
    }


def print_table(rows: dict[str, dict[str, str]], corner: str = "") -> None:
    columns = list(dict.fromkeys(column for row in rows.values() for column in row))
    lines = [[corner, *columns], *([name, *(row.get(each, "-") for each in columns)] for name, row in rows.items())]
    first, *widths = (max(map(len, column)) for column in zip(*lines, strict=True))
    for name, *cells in lines:
        print(name.ljust(first), *map(str.rjust, cells, widths), sep="  ", flush=True)


def memory_mb(field: str, pid: int | str = "self") -> float:
    """That field of the process's status in MB, or 0 if the process has ended."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return sum(int(line.split()[1]) * 1024 / 1e6 for line in lines if line.startswith(f"{field}:"))


def process_times_s(pid: int | str = "self") -> tuple[float, float]:
    """The process's age, and its CPU time with that of its finished children."""
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    tick_s = 1 / os.sysconf("SC_CLK_TCK")
    return time.clock_gettime(time.CLOCK_BOOTTIME) - int(fields[19]) * tick_s, sum(map(int, fields[11:15])) * tick_s


def run(options: argparse.Namespace) -> None:
    threadpool_limits(1)  # as in the terminal and the bot
    library = Engine(options.data)
    warm_up(library.generation())
    (ready_s, ready_cpu_s), own_mb, generation = process_times_s(), [memory_mb("RssAnon")], library.generation()
    print(f"{generation.track_count} tracks, {len(generation.shards)} shards, {options.method}", end="")
    print(f"{', exact' * options.exact}. Ready {ready_s:.1f} s after the process began ({ready_cpu_s:.1f} CPU s).")
    outcomes = []
    for recording in subset(read_recordings(options.table, generation.tracks), options.condition, options.every):
        try:
            outcomes.append(timed(library, recording, options.method, exact=options.exact))
        except AudioError as error:
            print(f"Left out {recording.path}: {error}", file=sys.stderr)
        own_mb.append(memory_mb("RssAnon"))
    if not outcomes:
        raise UsageError("None of the recordings can be used.")
    print(f"Memory, mapped files aside: {own_mb[0]:.0f} MB when ready, at most {max(own_mb):.0f} MB after a clip.")
    print(f"Peak memory with mapped files: {memory_mb('VmHWM'):.0f} MB.", flush=True)
    groups = by_condition(outcomes)
    rows = {condition: {"clips": str(len(group))} | figures(group) for condition, group in groups.items()}
    if not (options.exact or options.no_recall):
        recalls = {each.recording: stage_recall(generation, each.recording, options.method) for each in outcomes}
        for condition, group in groups.items():
            rows[condition] |= recall_figures([(each.recording, recalls[each.recording]) for each in group])
    print_table(rows)
    for miss in (each for each in outcomes if options.misses and not each.is_right):
        if miss.says_match or miss.recording.truth:
            print(f"{miss.recording.path}: {miss.named and miss.named.path}{' (wrong match)' * miss.says_match}")


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("table", type=Path, metavar="RECORDINGS.csv")
    parser.add_argument("--every", type=positive, default=1, metavar="N", help="every Nth clip of each condition")
    parser.add_argument("--condition", action="append", default=[], help="only this one; may be repeated")
    parser.add_argument("--method", choices=ENGINE_METHODS, default="auto")
    parser.add_argument("--exact", action="store_true", help="scan every track, with no pre-filter")
    parser.add_argument("--no-recall", action="store_true", help="leave out the second pass")
    parser.add_argument("--misses", action="store_true", help="list the clips that were named wrongly, and as what")
    try:
        run(parser.parse_args())
    except HashprintError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
