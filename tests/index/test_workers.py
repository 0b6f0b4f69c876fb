import os
import signal
import time
from collections import deque
from contextlib import closing
from functools import partial

import pytest

from hashprint._errors import CancelledError
from index._library import Library
from index._workers import Task, WorkerLostError, Workers
from tests.support.indexing import fill, titles


def outcomes(count, *tasks):
    with closing(Workers(count, lambda: None)) as workers:
        return {task.subject: outcome for task, outcome in workers.run(deque(tasks))}


def test_a_crash_a_hang_or_an_error_costs_only_its_own_task():
    results = outcomes(
        2,
        Task(partial(signal.raise_signal, signal.SIGTERM), "crash"),
        Task(partial(time.sleep, 600), "hang", limit_s=0.2),
        Task(partial(int, "x"), "error"),
        Task(partial(os.getenv, "OPENBLAS_NUM_THREADS"), "threads"),
    )
    assert results.pop("threads") == "1"
    kinds = {subject: type(outcome) for subject, outcome in results.items()}
    assert kinds == {"crash": WorkerLostError, "hang": WorkerLostError, "error": ValueError}


def test_cancelling_does_not_wait_for_the_task_in_hand():
    started = []

    def heartbeat():
        if started:
            raise CancelledError

    with pytest.raises(CancelledError), closing(Workers(1, heartbeat)) as workers:
        for _, pid in workers.run(deque([Task(os.getpid), Task(partial(time.sleep, 600))])):
            started.append(pid)
    with pytest.raises(ProcessLookupError):
        os.kill(started[0], 0)


def test_a_file_that_crashes_its_worker_is_listed_and_the_rest_are_indexed(tmp_path, monkeypatch):
    def crashing_on_t2(row, call, subject=None):
        return Task(partial(os._exit, 139) if row.path.endswith("t2.flac") else call, row)

    monkeypatch.setattr("index.store._build.file_task", crashing_on_t2)
    library = Library(tmp_path / "data")
    (failure,) = library.update([fill(tmp_path / "music", 1, 2, 3)], workers=1).failed
    assert (failure.code, titles(library)) == ("crashed", ["t1", "t3"])
