"""Worker processes for indexing. Unlike the standard pools, this one knows which task killed a worker, and goes on."""

import contextlib
import math
import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, Protocol

from hashprint._allocator import keep_freed_memory
from hashprint._errors import HashprintError

_READY = "ready"


@dataclass(frozen=True)
class Task:
    call: Callable[[], Any]  # picklable
    subject: Any = None  # for the caller, to know the outcome by
    limit_s: float = math.inf
    reads: Path | None = None  # the music file, which another machine may not see


class Pool(Protocol):
    """What an update needs of its workers, be they here or on a cluster."""

    def run(self, tasks: deque[Task]) -> Iterator[tuple[Task, Any]]: ...

    def close(self) -> None: ...


class WorkerLostError(HashprintError):
    """The task crashed its process, or outran its time."""


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with contextlib.suppress(OSError, ValueError):  # a container may see many more cores than it is allowed to use
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return cores


class Workers:
    """Processes start when there is work for them, and are killed by `close`."""

    def __init__(self, count: int, heartbeat: Callable[[], None]) -> None:
        self._count, self._heartbeat = count, heartbeat
        self._idle: list[_Worker] = []
        self._busy: list[_Worker] = []

    def run(self, tasks: deque[Task]) -> Iterator[tuple[Task, Any]]:
        """Each task with its result or its exception, as they finish. The caller may add to `tasks` meanwhile."""
        while tasks or self._busy:
            self._hand_out(tasks)
            self._heartbeat()
            ready = wait([worker.pipe for worker in self._busy], timeout=0.1)
            finished = []
            for worker in list(self._busy):
                if worker.pipe in ready and not worker.started:
                    worker.greet()
                elif worker.pipe in ready or time.monotonic() > worker.deadline:
                    finished.append((worker.task, self._collect(worker)))
            self._hand_out(tasks)
            yield from finished

    def close(self) -> None:
        for worker in self._idle + self._busy:
            worker.kill()
        self._idle, self._busy = [], []

    def _hand_out(self, tasks: deque[Task]) -> None:
        while tasks and len(self._busy) < self._count:
            worker = self._idle.pop() if self._idle else _Worker()
            self._busy.append(worker)
            worker.give(tasks.popleft())

    def _collect(self, worker: "_Worker") -> Any:
        self._busy.remove(worker)
        with contextlib.suppress(EOFError, OSError):
            if worker.pipe.poll():
                outcome = worker.pipe.recv()
                self._idle.append(worker)
                return outcome
        worker.kill()
        return WorkerLostError("A worker process crashed or hung. If memory is short, use fewer with --workers.")


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_work, args=(far_end,), daemon=True)
        self._process.start()
        far_end.close()
        self.started = False
        self.deadline = math.inf

    def give(self, task: Task) -> None:
        self.task = task
        if self.started:
            self.deadline = time.monotonic() + task.limit_s
            with contextlib.suppress(OSError):  # a dead worker is noticed when its answer is read
                self.pipe.send(task.call)

    def greet(self) -> None:
        """A worker that cannot even start is no file's fault."""
        try:
            self.started = self.pipe.recv() == _READY
        except (EOFError, OSError):
            raise HashprintError(
                "A worker process could not start. Check that memory is free, and that a script which indexes "
                'does so under `if __name__ == "__main__":`.'
            ) from None
        self.give(self.task)

    def kill(self) -> None:
        self._process.kill()
        self._process.join()
        self._process.close()
        self.pipe.close()


def _work(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group; the parent decides
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    _use_one_thread()
    if hasattr(os, "nice"):
        os.nice(5)  # searches go first
    keep_freed_memory()
    with contextlib.suppress(EOFError, BrokenPipeError, ConnectionResetError):
        pipe.send(_READY)
        while True:
            pipe.send(_outcome(pipe.recv()))


def _outcome(call: Callable[[], Any]) -> Any:
    try:
        return call()
    except Exception as error:
        error.add_note(traceback.format_exc())
        return error


def _use_one_thread() -> None:
    from threadpoolctl import threadpool_limits

    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):  # those loaded from now on
        os.environ[f"{library}_NUM_THREADS"] = "1"
    threadpool_limits(1)


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
