"""How often the search is right on clips whose track is known, and whether its confidence can be believed.

    python benchmarks/accuracy.py DATA RECORDINGS.csv [DATA RECORDINGS.csv ...] [--method landmark] [--held-out]

make_recordings.py, covers80.py, qbsh.py, singers.py and composed.py each write such a table, and DATA is the index of
its library. For each condition, in percent:

    top-1, top-5   the true track is first, or among the first five
    right match    it is first, and the verdict is "match"
    wrong match    the verdict is "match" for another track. Clips of what the library lacks count only here
    held out       the verdict is "match" when the true track is not searched
    right kind     of the answers with the true track first, those that rightly say recording, performance or melody

The time is that of one clip, with its decoding. The calibration is over all tables, with no track held out. A clip
counts there under its true kind, or under the kind of its answer if it has none.
"""

import argparse
import sys
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean, median

from search import percent, positive, print_table, subset
from threadpoolctl import threadpool_limits

from hashprint.errors import AudioError, HashprintError, UsageError
from hashprint.methods.registry import method_named
from hashprint.util.text import decode_text, read_table
from index.engine import Engine
from index.evaluation.recordings import Recording, read_recordings
from index.evaluation.run import evaluate_recordings
from index.results import SearchResult, is_same_song
from index.search.identify import warm_up

_ALL = "all"


@dataclass(frozen=True)
class Outcome:
    recording: Recording
    true_kind: str  # empty if the table gives none
    answer: SearchResult
    elapsed_s: float

    def is_within(self, places: int) -> bool:
        truth = self.recording.truth
        return any(truth and is_same_song(match.track, truth) for match in self.answer.matches[:places])

    @property
    def says_match(self) -> bool:
        return self.answer.verdict == "match"


def true_kinds(table: Path, recordings: Sequence[Recording]) -> dict[Recording, str]:
    try:
        rows = read_table(decode_text(table.read_bytes()), ["kind"])
    except UsageError:  # the table has no such column
        return {}
    return {recording: row.cells["kind"] for recording, row in zip(recordings, rows, strict=True)}


def ask(library: Engine, recordings: Sequence[Recording], kinds: dict[Recording, str], method: str) -> list[Outcome]:
    outcomes = []
    for recording in recordings:
        if recording.held_out:
            raise UsageError(f"{recording.path} is itself in the index, and would be found. Index only the library.")
        began = time.perf_counter()
        try:
            answer = library.identify(recording.path, method=method)
        except AudioError as error:
            print(f"Left out {recording.path}: {error}", file=sys.stderr)
            continue
        outcomes.append(Outcome(recording, kinds.get(recording, ""), answer, time.perf_counter() - began))
    if not outcomes:
        raise UsageError("None of the recordings can be used.")
    return outcomes


def matches_without_true_track(library: Engine, recordings: Sequence[Recording], method: str) -> dict[str, str]:
    """By condition, the percent of clips that are a "match" when their track and its copies are not searched."""
    generation = library.generation()
    orphans = [
        replace(each, truth=None, held_out=frozenset(t.id for t in generation.tracks if is_same_song(t, each.truth)))
        for each in recordings
        if each.truth
    ]
    if not orphans:
        return {}
    evaluation = evaluate_recordings(generation, [method], orphans)
    return {row.condition: f"{100 * (row.false_accepts or 0):.1f}" for row in evaluation.results + evaluation.overall}


def figures(outcomes: Sequence[Outcome], held_out: str) -> dict[str, str]:
    known = [each for each in outcomes if each.recording.truth]
    named = [each for each in known if each.is_within(1) and each.true_kind]
    return {
        "clips": str(len(outcomes)),
        "top-1": percent(each.is_within(1) for each in known),
        "top-5": percent(each.is_within(5) for each in known),
        "right match": percent(each.says_match and each.is_within(1) for each in known),
        "wrong match": percent(each.says_match and not each.is_within(1) for each in outcomes),
        "held out": held_out,
        "right kind": percent(each.answer.matches[0].kind == each.true_kind for each in named),
        "median ms": f"{1000 * median(each.elapsed_s for each in outcomes):.0f}",
    }


def calibration(outcomes: Sequence[Outcome]) -> dict[str, dict[str, str]]:
    """A row for each kind and tenth of confidence that has answers."""
    tenths: dict[tuple[str, int], list[Outcome]] = defaultdict(list)
    for each in outcomes:
        for best in each.answer.matches[:1]:
            tenths[each.true_kind or best.kind, min(int(10 * best.confidence), 9)].append(each)
    return {
        f"{kind} {10 * tenth} to {10 * tenth + 10}": {
            "answers": str(len(group)),
            "mean confidence": f"{100 * fmean(each.answer.matches[0].confidence for each in group):.1f}",
            "right": percent(each.is_within(1) for each in group),
        }
        for (kind, tenth), group in sorted(tenths.items())
    }


def measure(data: Path, table: Path, options: argparse.Namespace) -> list[Outcome]:
    """The outcomes of one table, after printing its figures."""
    library, method = Engine(data), method_named(options.method)
    generation = library.ensure_prints([method.prints] if method.prints else [])
    recordings = read_recordings(table, generation.tracks)
    warm_up(generation)
    chosen = subset(recordings, options.condition, options.every)
    outcomes = ask(library, chosen, true_kinds(table, recordings), method.name)
    usable = [each.recording for each in outcomes]
    held_out = matches_without_true_track(library, usable, method.name) if options.held_out else {}
    groups: dict[str, list[Outcome]] = defaultdict(list)
    for each in outcomes:
        groups[each.recording.condition].append(each)
    print(f"{table}: {generation.track_count} tracks, method {method.name}")
    print_table({name: figures(group, held_out.get(name, "-")) for name, group in (groups | {_ALL: outcomes}).items()})
    print()
    return outcomes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("pairs", type=Path, nargs="+", metavar="DATA RECORDINGS.csv")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--held-out", action="store_true", help="search each clip again without its true track")
    parser.add_argument("--every", type=positive, default=1, metavar="N", help="every Nth clip of each condition")
    parser.add_argument("--condition", action="append", default=[], help="only this one; may be repeated")
    options = parser.parse_args()
    if len(options.pairs) % 2:
        parser.error("give a table of recordings after each data folder")
    threadpool_limits(1)  # as in the terminal and the bot
    try:
        pairs = zip(options.pairs[::2], options.pairs[1::2], strict=True)
        outcomes = [outcome for data, table in pairs for outcome in measure(data, table, options)]
    except HashprintError as error:
        sys.exit(str(error))
    print_table(calibration(outcomes), "confidence")


if __name__ == "__main__":
    main()
