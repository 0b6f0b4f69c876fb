"""Telling the caller how far an update is, and noticing its wish to stop."""

import threading
import time
from collections.abc import Callable

from hashprint._errors import CancelledError
from index._summary import Progress, Stage

ProgressCallback = Callable[[Progress], None]


class Meter:
    def __init__(self, report: ProgressCallback | None, cancel: threading.Event | None) -> None:
        self._report, self._cancel = report, cancel
        self.begin("scanning")

    def begin(self, stage: Stage, sizes_bytes: list[int] | None = None) -> None:
        self._stage, self._began = stage, time.monotonic()
        self._total, self._total_bytes = len(sizes_bytes or ()), sum(sizes_bytes or ())
        self._done = self._done_bytes = 0
        self._tell()

    def advance(self, size_bytes: int) -> None:
        self._done += 1
        self._done_bytes += size_bytes
        self._tell()

    def check_cancelled(self) -> None:
        if self._cancel is not None and self._cancel.is_set():
            raise CancelledError("Indexing was stopped. The index is as it was, and the next run resumes the work.")

    def _tell(self) -> None:
        if self._report is not None:
            fraction = self._done_bytes / self._total_bytes if self._total_bytes else 0.0
            remaining_s = (time.monotonic() - self._began) * (1 / fraction - 1) if fraction else None
            self._report(Progress(self._stage, self._done, self._total, fraction, remaining_s))
        self.check_cancelled()
