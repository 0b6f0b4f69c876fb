"""Indexing's tasks on the cluster. Dask runs a task again when its worker dies, so a task may run twice."""

from __future__ import annotations  # older Dask cannot subscript its Future

import contextlib
import pickle
import secrets
import time
from collections import deque
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import dask.config
from distributed import Future, KilledWorker

from hashprint.errors import AudioError, ClusterError
from index.cluster.scheduler import Scheduler
from index.cluster.task import RemoteTask, run_remote_task
from index.store.parameters import current_parameters
from index.store.part import new_part_folder
from index.workers.pool import Task

_TASKS_A_THREAD = 2  # one at work and one waiting; the rest stay here, where a shard's sealing can go ahead of them
_COUNT_EVERY_S = 1.0
_FETCH_S = 30.0
_RESUMES = "The index is unchanged, and the same command resumes."


class ClusterPool:
    """A `Pool` on the cluster's workers. A fault of the cluster is raised, so that no file is ever blamed for it."""

    def __init__(
        self, scheduler: Scheduler, parts: Path, most_tasks: int | None, heartbeat: Callable[[], None]
    ) -> None:
        self._scheduler, self._most_tasks, self._heartbeat = scheduler, most_tasks, heartbeat
        self._client = scheduler.client()
        self._marker = new_part_folder(parts, "shard")  # never sealed, so the update clears it away
        self._running: dict[Future[bytes], Task] = {}
        self._room, self._counted_at = 0, -_COUNT_EVERY_S

    def run(self, tasks: deque[Task]) -> Iterator[tuple[Task, Any]]:
        while tasks or self._running:
            self._heartbeat()
            self._count_room()
            while tasks and len(self._running) < self._room:
                self._submit(tasks.popleft())
            finished = [future for future in self._running if future.done()]
            for future in finished:
                if (packed := self._fetch(future)) is not None:
                    task = self._running.pop(future)
                    future.release()
                    yield task, _outcome(task, packed)
            if not finished:
                time.sleep(0.02)

    def close(self) -> None:
        running, self._running = list(self._running), {}
        if running and self._client.status == "running":
            with contextlib.suppress(OSError, RuntimeError):
                self._client.sync(self._client.cancel, running, callback_timeout=2)

    def _count_room(self) -> None:
        """Counts again how many tasks fit, since workers may come and go at any time."""
        if self._client.status != "running":
            raise self._scheduler.lost()
        if time.monotonic() - self._counted_at >= _COUNT_EVERY_S:
            while not (threads := sum(self._scheduler.threads_by_worker().values())):
                if not self._scheduler.wait_for_workers(heartbeat=self._heartbeat):
                    raise self._scheduler.deserted()
            self._room, self._counted_at = self._most_tasks or _TASKS_A_THREAD * threads, time.monotonic()

    def _submit(self, task: Task) -> None:
        remote = RemoteTask(pickle.dumps(task.call), task.limit_s, self._marker, current_parameters())
        key = f"hashprint-{secrets.token_hex(16)}"
        try:
            # A task may carry the analysis of a long track.
            with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1GB"}):
                self._running[self._client.submit(run_remote_task, remote, key=key)] = task
        except Exception as error:
            if self._client.status != "running":
                raise self._scheduler.lost() from error
            raise

    def _fetch(self, future: Future[bytes]) -> bytes | None:
        """The task's result, or None if it was just lost with its worker and is being computed again."""
        try:
            return future.result(_FETCH_S)
        except TimeoutError:
            return None
        except ClusterError as error:
            raise ClusterError(f"{error} {_RESUMES}") from None
        except KilledWorker as error:
            raise ClusterError(f"Workers keep dying. Look for the cause in their logs. {_RESUMES}") from error
        except Exception as error:
            if future.cancelled() or self._client.status != "running":
                raise self._scheduler.lost() from error
            raise self._scheduler.error(
                f"The cluster could not run a task ({error!r:.300}). Check that the scheduler and the workers have "
                f"this machine's versions of Hashprint, Dask and Python. {_RESUMES}"
            ) from error


def _outcome(task: Task, packed: bytes) -> Any:
    worker, outcome = pickle.loads(packed)
    is_unreadable = isinstance(outcome, AudioError) and outcome.code == "unreadable"
    if is_unreadable and task.reads and _is_readable(task.reads):
        raise ClusterError(
            f"The worker {worker} cannot read {task.reads}, though this machine can. Mount the music there at the "
            f"same path, and check its permissions. {_RESUMES}"
        )
    return outcome


def _is_readable(path: Path) -> bool:
    """Whether the file can be read to its end. A bad sector is the file's fault, not the cluster's."""
    try:
        with path.open("rb") as file:
            while file.read(1 << 20):
                pass
    except OSError:
        return False
    return True
