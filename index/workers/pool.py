"""Worker processes for indexing. Unlike the standard pools, this one knows which task killed a worker, and goes on."""

import contextlib
import math
import os
import time
from collections import OrderedDict, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any, Protocol

from hashprint.errors import HashprintError
from index.workers.process import READY, start_process

_MOST_AHEAD = 1024  # bounds the results that wait in memory behind one slow task
_UNFINISHED = object()


@dataclass(frozen=True, eq=False)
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
    """The task crashed its process, or outran its time or its memory."""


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
                    finished += self._collect(worker)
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

    def _collect(self, worker: "_Worker") -> list[tuple[Task, Any]]:
        """Empty if the task gets its second chance: an earlier file, or the system, may be why its process died."""
        self._busy.remove(worker)
        with contextlib.suppress(EOFError, OSError):
            if worker.pipe.poll():
                outcome = worker.pipe.recv()
                worker.is_second_chance = False
                self._idle.append(worker)
                return [(worker.task, outcome)]
        worker.kill()
        if worker.is_second_chance or time.monotonic() > worker.deadline:
            return [(worker.task, WorkerLostError("A worker process crashed, hung or ran out of memory."))]
        self._busy.append(_Worker(is_second_chance=True))
        self._busy[-1].give(worker.task)
        return []


class _Worker:
    def __init__(self, *, is_second_chance: bool = False) -> None:
        self._process, self.pipe = start_process()
        self.is_second_chance = is_second_chance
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
            self.started = self.pipe.recv() == READY
        except (EOFError, OSError):
            raise HashprintError("A worker process could not start. Check that memory is free.") from None
        self.give(self.task)

    def kill(self) -> None:
        self._process.kill()
        self._process.join()
        self._process.close()
        self.pipe.close()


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
