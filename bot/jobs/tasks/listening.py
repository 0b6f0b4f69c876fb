"""Progress and /cancel for a job that listens to a long recording."""

from collections.abc import Callable

from bot.jobs.job import Job
from hashprint.errors import CancelledError
from hashprint.util.timefmt import clock


def listener(job: Job) -> Callable[[float, float | None], None]:
    """A progress callback that takes the seconds read and the total, and raises CancelledError after /cancel."""

    def report(heard_s: float, total_s: float | None) -> None:
        if job.cancel.is_set():
            raise CancelledError("The listening was stopped.")
        job.progress("segment.listening", heard_s / total_s if total_s else None, heard=clock(heard_s))

    return report
