"""What a job is given in its worker process, and how that process runs it.

A job is a module-level function whose first parameter is a `Job`. Its arguments and result are pickled on the way.
"""

import contextlib
import faulthandler
import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hashprint.errors import HashprintError
from index.cluster.address import ClusterAddress
from index.workers.process import Runner, Send, lower_priority

if TYPE_CHECKING:
    from index.engine import Engine

_PROGRESS_INTERVAL_S = 0.25


@dataclass(frozen=True)
class JobProgress:
    stage: str  # a key in the catalogue of messages
    fraction: float | None = None  # of this stage
    values: dict[str, object] = field(default_factory=dict)


@dataclass(frozen=True)
class Job:
    library: "Engine"  # stays loaded from one job to the next
    cancel: threading.Event  # a job that ignores it is killed soon after
    report: Callable[[JobProgress], None]

    def progress(self, stage: str, fraction: float | None = None, /, **values: object) -> None:
        """Reports progress. Cheap enough to call for every block."""
        self.report(JobProgress(stage, fraction, values))


@dataclass(frozen=True)
class WorkerConfig:
    """How a worker is set up."""

    data: Path
    time_limit_s: float | None
    memory_limit_mb: int | None  # on top of the index's own size
    niceness: int = 0
    stop_grace_s: float = 1.0
    warm_up: Callable[[Job], None] | None = None
    cluster: ClusterAddress | None = None


class JobFailedError(Exception):
    """The job gave neither a result nor an error meant for people. `kind` is timeout, memory, crash or bug."""

    def __init__(self, kind: str, detail: str = "") -> None:
        super().__init__(kind, detail)
        self.kind = kind
        self.detail = detail


class JobRunner(Runner):
    """Runs each `(function, args, kwargs)` as a job, with a library that stays loaded."""

    def __init__(self, config: WorkerConfig) -> None:
        self._config = config
        self._stage, self._reported_at = "", 0.0

    def prepare(self) -> None:
        faulthandler.enable()
        from index.engine import Engine  # only the worker needs it

        lower_priority(self._config.niceness)
        self._library = Engine(self._config.data, self._config.cluster)
        if self._config.warm_up:
            with contextlib.suppress(Exception):  # the first job meets the same fault, and can report it
                self._config.warm_up(Job(self._library, threading.Event(), lambda _: None))

    def memory_limit_bytes(self) -> int | None:
        """The configured limit plus the index's size, since the shards' graphs count towards it."""
        if self._config.memory_limit_mb is None:
            return None
        try:
            shards = self._library.generation().shards
            index_bytes = sum(file.stat().st_size for shard in shards for file in shard.folder.iterdir())
        except Exception:
            index_bytes = 0  # some jobs need no index, and the others report its fault
        return (self._config.memory_limit_mb << 20) + index_bytes

    def run(self, call: Any, cancel: threading.Event, send: Send) -> Any:
        function, args, kwargs = call
        return function(Job(self._library, cancel, partial(self._report, send)), *args, **kwargs)

    def picklable_error(self, error: Exception) -> Exception:
        if isinstance(error, HashprintError):
            return error
        if isinstance(error, MemoryError):
            return JobFailedError("memory")
        return JobFailedError("bug", traceback.format_exc())

    def _report(self, send: Send, progress: JobProgress) -> None:
        now = time.monotonic()
        if progress.stage != self._stage or now - self._reported_at >= _PROGRESS_INTERVAL_S:
            self._stage, self._reported_at = progress.stage, now
            send(progress)
