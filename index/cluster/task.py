"""Runs one indexing task on a Dask worker, in a child process.

As on one machine, a file that crashes or hangs its codec costs only that process. The worker lives on with its
loaded shards, and when a worker does die, no file is to blame.
"""

import os
import pickle
import threading
from collections import deque
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from distributed import get_worker

from hashprint.errors import CancelledError, ClusterError, HashprintError
from index.store.parameters import current_parameters
from index.workers.pool import LocalPool, Task, WorkerLostError

_IDLE_S = 10.0  # a process with no task for this long gives its memory back


@dataclass(frozen=True)
class RemoteTask:
    call: bytes  # pickled, so that the scheduler need not look into it
    limit_s: float
    marker: Path  # made for this update: whoever sees it shares the data folder
    parameters: dict[str, Any]


class _Process:
    """The child process of one thread of a Dask worker."""

    def __init__(self) -> None:
        self._workers = LocalPool(1, _stop_if_unwanted)
        self._in_use = threading.Lock()
        self._retirement: threading.Timer | None = None

    def run(self, task: Task) -> Any:
        """The task's outcome. A lost task is run again, since stopping a worker's service also signals its children."""
        try:
            if not isinstance(outcome := self._run_once(task), WorkerLostError):
                return outcome
        except CancelledError:
            raise
        except HashprintError:  # it was lost while starting
            pass
        return self._run_once(task)

    def _run_once(self, task: Task) -> Any:
        if self._retirement:
            self._retirement.cancel()
        with self._in_use:
            try:
                [(_, outcome)] = self._workers.run(deque([task]))
            except BaseException:
                self._workers.close()
                raise
        self._retirement = threading.Timer(_IDLE_S, self._retire)
        self._retirement.daemon = True
        self._retirement.start()
        return outcome

    def _retire(self) -> None:
        with self._in_use:
            self._workers.close()


_own = threading.local()


def run_remote_task(remote: RemoteTask) -> bytes:
    """The worker's address and the task's result or exception, pickled."""
    worker = get_worker().address
    if remote.parameters != current_parameters():
        raise ClusterError(f"The worker {worker} runs another version of Hashprint. Install the same one everywhere.")
    if not os.path.isdir(remote.marker) or not os.access(remote.marker, os.W_OK):  # noqa: PTH112 (never raises)
        raise ClusterError(
            f"The worker {worker} cannot write to {remote.marker.parent}. Mount the data folder there at the same "
            "path, and run the worker as the same user."
        )
    if not hasattr(_own, "process"):
        _own.process = _Process()
    task = Task(pickle.loads(remote.call), limit_s=remote.limit_s)
    try:
        return pickle.dumps((worker, _own.process.run(task)))
    except HashprintError as error:  # the process could not start, or was stopped
        raise ClusterError(f"On {worker}: {error}") from None


def _stop_if_unwanted() -> None:
    """Raises if the update was cancelled or killed: Dask marks a running task then, but cannot stop it."""
    worker = get_worker()
    if worker.state.tasks[worker.get_current_task()].state == "cancelled":
        raise CancelledError("Nobody waits for this task.")
