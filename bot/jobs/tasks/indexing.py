"""Jobs on the index as a whole."""

from collections.abc import Sequence
from pathlib import Path

from bot.jobs.job import Job
from hashprint.errors import DamagedIndexError, NoIndexError
from index.results import ProgressCallback, Status, UpdateSummary


def indexing_progress(job: Job) -> ProgressCallback:
    """A `progress` callback for `Engine.update` and `Engine.ensure_prints` that reports to the job."""
    return lambda progress: job.progress(f"indexing.{progress.stage}", progress.fraction if progress.total else None)


def update_index(
    job: Job,
    music: Path | None,
    prints: Sequence[str],
    exclude: Sequence[str] | None = None,
    code_page: str | None = None,
    *,
    full: bool = False,
    drop_missing: bool = False,
) -> UpdateSummary:
    """The summary of an update that adds the folder `music`, if given, and the extra `prints`."""
    return job.library.update(
        [music] if music else [],
        full=full,
        drop_missing=drop_missing,
        extra_prints=prints,
        exclude=exclude,
        code_page=code_page,
        progress=indexing_progress(job),
        cancel=job.cancel,
    )


def is_index_ready(job: Job, prints: Sequence[str]) -> bool:
    """Whether an undamaged index exists and has these extra prints."""
    try:
        return set(prints) <= set(job.library.generation().extra_prints)
    except (NoIndexError, DamagedIndexError):
        return False


def read_status(job: Job) -> Status | None:
    """The index's status, or None if there is no index yet."""
    try:
        return job.library.status()
    except NoIndexError:
        return None


def count_tracks(job: Job) -> int:
    return job.library.generation().track_count
