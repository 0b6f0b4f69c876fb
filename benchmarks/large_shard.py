"""One shard of large_library.py, built in a worker process."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from distractors import DURATION_S, Splicer

from index.build.existing import ExistingIndex
from index.build.ingest import Arrays
from index.build.merge_policy import place, stored_tracks
from index.build.shard_writer import ShardWriter, StoredTrack
from index.store.manifest import Store
from index.store.model import load_model


@dataclass(frozen=True)
class Plan:
    data: Path
    model: Path
    analyses: tuple[Path, ...]
    donors: tuple[Path, ...]  # indexes with the same filters, whose stored arrays are taken as they are


@dataclass(frozen=True)
class Entry:
    digest: str
    size_bytes: int
    number: int | None = None  # of a distractor


def stored_in(data: Path, digests: set[str]) -> Iterator[tuple[StoredTrack, Arrays]]:
    existing = ExistingIndex(Store(data))
    model = existing.current_model()
    return stored_tracks(place(existing.shards_of(model) if model else [], digests))


@cache
def splicer_of(analyses: tuple[Path, ...], model: Path) -> Splicer:
    return Splicer(analyses, load_model(model))


def build_shard(plan: Plan, entries: Sequence[Entry]) -> tuple[float, float]:
    """The CPU seconds that its prints took, and its tables."""
    began, digests = time.process_time(), {entry.digest for entry in entries}
    stored = {track[0].digest: track for donor in plan.donors for track in stored_in(donor, digests)}
    writer = ShardWriter(Store(plan.data).parts, ())
    for entry in entries:
        if entry.number is None or entry.digest in stored:
            writer.add(*stored[entry.digest])
        else:
            arrays = splicer_of(plan.analyses, plan.model).distractor(entry.number)
            writer.add(StoredTrack(entry.digest, entry.size_bytes, "", "", "", DURATION_S, False), arrays)
    printed = time.process_time()
    writer.seal(plan.model)
    return printed - began, time.process_time() - printed
