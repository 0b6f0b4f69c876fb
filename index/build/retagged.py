"""Files whose bytes are new and whose sound is not. They keep their prints and their ids, for the cost of reading."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from index.build.builder import file_task
from index.build.describe import skim_file
from index.build.existing import ExistingIndex
from index.build.scan import Scan
from index.results import ProgressMeter
from index.store.catalog import FileRow
from index.workers.pool import Pool, in_order


def follow_retagged(existing: ExistingIndex, scan: Scan, workers: Pool, meter: ProgressMeter) -> None:
    """Hands each track whose file is gone to a new file with the same audio, in `existing` and in `scan`."""
    recordings = existing.recordings()
    present = {row.digest for row in scan.files.values()}
    orphans: dict[str, list[str]] = {}
    for recording in recordings.values():
        if recording.audio_digest and recording.digest not in present:
            orphans.setdefault(recording.audio_digest, []).append(recording.digest)

    def adopt(rows: Sequence[FileRow]) -> None:
        if not rows or not any(orphans.values()):
            return
        meter.begin("comparing", [row.size_bytes for row in rows])
        tasks = (file_task(row, partial(skim_file, Path(row.path))) for row in rows)
        for task, found in in_order(workers, tasks, deque()):
            row = task.subject
            meter.advance(row.size_bytes)
            # A file that fails here is decoded, which tells the owner what is wrong with it.
            if isinstance(found, Exception) or not (digests := orphans.get(found["audio_digest"])):
                continue
            before = existing.files.get(row.path, row).digest
            digests.remove(old := before if before in digests else digests[0])
            if found["digest"] != old:
                existing.retag(old, replace(recordings[old], **found))
            scan.files[row.path] = row._replace(digest=found["digest"])

    unknown = [row for row in scan.originals() if row.digest not in recordings]
    # Most are where they were. If that accounts for all, the music that is really new is not read twice.
    adopt([row for row in unknown if row.path in existing.files])
    adopt([row for row in unknown if row.path not in existing.files])
