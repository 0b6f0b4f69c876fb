"""Worker processes for indexing. Unlike the standard pools, this one knows which task killed a worker, and goes on."""

import contextlib
import math
import os
import pickle
import subprocess
import threading
import time
from collections import OrderedDict, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Protocol

from hashprint.errors import HashprintError
from index.workers.process import Finished, Runner, Started, frame, read_frames, start_command

_MOST_AHEAD = 1024  # bounds the results that wait in memory behind one slow task
_UNFINISHED = object()
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
_Messages = SimpleQueue[tuple["_Worker", bytes | None]]  # None once the process has ended


@dataclass(frozen=True, eq=False)
class Task:
    call: Callable[[], Any]  # picklable
    subject: Any = None  # lets the caller tell which task an outcome belongs to
    limit_s: float = math.inf
    reads: Path | None = None  # the music file, which another machine may not see


class Pool(Protocol):
    """The workers of an update, on this machine or on a cluster."""

    def run(self, tasks: deque[Task]) -> Iterator[tuple[Task, Any]]: ...

    def close(self) -> None: ...


class WorkerLostError(HashprintError):
    """The task crashed its process, or exceeded its time or memory limit."""


def usable_cores() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with contextlib.suppress(OSError, ValueError):  # a container may see many more cores than it is allowed to use
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, math.ceil(int(quota) / int(period)))
    return cores


class LocalPool:
    """Processes start when there is work for them, and are killed by `close`."""

    def __init__(self, count: int, heartbeat: Callable[[], None]) -> None:
        self._count, self._heartbeat = count, heartbeat
        self._idle: list[_Worker] = []
        self._busy: list[_Worker] = []
        self._messages: _Messages = SimpleQueue()

    def run(self, tasks: deque[Task]) -> Iterator[tuple[Task, Any]]:
        """Each task with its result or its exception, as they finish. The caller may add to `tasks` meanwhile."""
        while tasks or self._busy:
            self._hand_out(tasks)
            self._heartbeat()
            finished = [outcome for worker, message in self._received() for outcome in self._handle(worker, message)]
            for worker in list(self._busy):
                if time.monotonic() > worker.deadline:
                    finished += self._replace(worker)
            self._hand_out(tasks)
            yield from finished

    def close(self) -> None:
        for worker in self._idle + self._busy:
            worker.kill()
        self._idle, self._busy = [], []

    def _hand_out(self, tasks: deque[Task]) -> None:
        while tasks and len(self._busy) < self._count:
            worker = self._idle.pop() if self._idle else _Worker(self._messages)
            self._busy.append(worker)
            worker.give(tasks.popleft())

    def _received(self) -> Iterator[tuple["_Worker", bytes | None]]:
        """The messages that have arrived, after a short wait for the first."""
        with contextlib.suppress(Empty):
            yield self._messages.get(timeout=0.1)
            while True:
                yield self._messages.get_nowait()

    def _handle(self, worker: "_Worker", payload: bytes | None) -> list[tuple[Task, Any]]:
        """The worker's task with its outcome, if this message ends the task."""
        if worker in self._idle:  # it died while idle
            self._idle.remove(worker)
            worker.kill()
        if worker not in self._busy:
            return []
        match pickle.loads(payload) if payload else None:
            case Started():
                worker.has_started, worker.deadline = True, time.monotonic() + worker.task.limit_s
                return []
            # After a MemoryError the process is replaced, since a library may have been left in any state.
            case Finished(result, error) if not isinstance(error, MemoryError):
                worker.is_second_chance, worker.deadline = False, math.inf
                self._busy.remove(worker)
                self._idle.append(worker)
                return [(worker.task, result if error is None else error)]
        if not worker.has_started:  # no file is to blame
            raise HashprintError("A worker process could not start. Check that memory is free.")
        return self._replace(worker)

    def _replace(self, worker: "_Worker") -> list[tuple[Task, Any]]:
        """The task with its error, or nothing if it is tried again: an earlier file may have caused the crash."""
        self._busy.remove(worker)
        worker.kill()
        if worker.is_second_chance or time.monotonic() > worker.deadline:
            return [(worker.task, WorkerLostError("A worker process crashed, hung or ran out of memory."))]
        self._busy.append(_Worker(self._messages, is_second_chance=True))
        self._busy[-1].give(worker.task)
        return []


class _Worker:
    """The parent's end of one process. A thread reads its messages, since Windows cannot poll a pipe."""

    def __init__(self, messages: _Messages, *, is_second_chance: bool = False) -> None:
        pipe, environment = subprocess.PIPE, os.environ | _ONE_THREAD
        try:
            self._process = subprocess.Popen(start_command(), stdin=pipe, stdout=pipe, env=environment, process_group=0)
        except OSError as error:
            raise HashprintError(f"A worker process could not start: {error.strerror}. Try fewer --workers.") from error
        self.is_second_chance = is_second_chance
        self.has_started = False
        self.deadline = math.inf
        threading.Thread(target=self._read, args=(messages,), daemon=True).start()
        self._send(Runner())

    def give(self, task: Task) -> None:
        self.task = task
        self._send((task.call, task.limit_s))

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()
        assert self._process.stdin
        with contextlib.suppress(OSError):
            self._process.stdin.close()

    def _send(self, message: object) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError):  # `_read` reports a dead worker
            self._process.stdin.write(frame(message))
            self._process.stdin.flush()

    def _read(self, messages: _Messages) -> None:
        assert self._process.stdout
        try:
            with self._process.stdout as pipe:
                for payload in read_frames(pipe):
                    messages.put((self, payload))
        finally:
            messages.put((self, None))


def in_order(pool: Pool, tasks: Iterable[Task], queue: deque[Task]) -> Iterator[tuple[Task, Any]]:
    """Like `pool.run`, but in the order of `tasks`, whichever finishes first.

    Tasks that the caller puts at the front of `queue` meanwhile come as soon as they finish.
    """
    unsent, due = iter(tasks), OrderedDict[Task, Any]()

    def top_up() -> None:
        for task in islice(unsent, _MOST_AHEAD - len(due)):
            due[task] = _UNFINISHED
            queue.append(task)

    top_up()
    for task, outcome in pool.run(queue):
        if task not in due:
            yield task, outcome
            continue
        due[task] = outcome
        while due and next(iter(due.values())) is not _UNFINISHED:
            yield due.popitem(last=False)
        top_up()
