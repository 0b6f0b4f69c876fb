"""Jobs on the index as a whole."""

from collections.abc import Sequence
from pathlib import Path

from bot.jobs.job import Job
from hashprint.errors import DamagedIndexError, NoIndexError
from index.results import ProgressCallback, Status, UpdateSummary


def indexing_progress(job: Job) -> ProgressCallback:
    """For the `progress` of `Library.update` and `Library.ensure_prints`."""
    return lambda progress: job.progress(f"indexing.{progress.stage}", progress.fraction if progress.total else None)


def update_index(job: Job, music: Path | None, prints: Sequence[str], *, full: bool = False) -> UpdateSummary:
    folders = [music] if music else []
    progress = indexing_progress(job)
    return job.library.update(folders, full=full, extra_prints=prints, progress=progress, cancel=job.cancel)


def is_index_ready(job: Job, prints: Sequence[str]) -> bool:
    try:
        return set(prints) <= set(job.library.generation().extra_prints)
    except (NoIndexError, DamagedIndexError):
        return False


def read_status(job: Job) -> Status | None:
    try:
        return job.library.status()
    except NoIndexError:
        return None
