"""Adding extra prints to shards that were written without them."""

from collections import deque
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from hashprint.errors import AudioError, HashprintError
from index.build.builder import file_task
from index.build.ingest import Arrays, extra_prints_of
from index.build.shard_writer import ArrayWriter, StoredShard, seal_extra
from index.results import ProgressMeter
from index.store.catalog import FileRow
from index.store.part import new_part_folder
from index.workers.pool import Pool, WorkerLostError, in_order


def add_extra_prints(
    shard: StoredShard, sources: Mapping[int, FileRow], names: Sequence[str], workers: Pool, meter: ProgressMeter
) -> None:
    """Writes the named prints and adds them to `shard.extras`.

    `sources` has the file of each slot that is still in use; the other slots get no rows.
    """
    writers = {name: ArrayWriter(new_part_folder(shard.part.folder.parent, "extra"), name) for name in names}
    rows = [sources[slot] for slot in sorted(sources)]
    tasks = [file_task(row, partial(extra_prints_of, Path(row.path), row.digest, names)) for row in rows]
    finished = in_order(workers, tasks, deque())
    for slot in range(len(shard.recordings)):
        arrays = None
        if row := sources.get(slot):
            arrays = _checked(row, next(finished)[1], names)
            meter.advance(row.size_bytes)
        for name, writer in writers.items():
            if arrays:
                writer.append(arrays[name])
            else:
                writer.skip()
    for name, writer in writers.items():
        writer.finish()
        shard.extras[name] = seal_extra(writer.folder, shard.part.name, name)


def _checked(row: FileRow, outcome: Arrays | Exception, names: Sequence[str]) -> Arrays:
    if isinstance(outcome, WorkerLostError):
        raise HashprintError(f"The {', '.join(names)} prints of {row.path} could not be made. {outcome}")
    if isinstance(outcome, AudioError):
        raise HashprintError(
            f"The {', '.join(names)} prints are made from the music itself, and {row.path} cannot be used. {outcome} "
            "Mount its disk, or run `hashprint index` to catch up with the folders, and try again."
        )
    if isinstance(outcome, Exception):
        raise outcome
    return outcome
