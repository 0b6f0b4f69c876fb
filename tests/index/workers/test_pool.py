import os
import signal
import subprocess
import sys
import time
from collections import deque
from contextlib import closing
from functools import partial

import pytest

from hashprint.errors import CancelledError, HashprintError
from index.engine import Engine
from index.workers.pool import LocalPool, Task, WorkerLostError, in_order
from tests.support.indexing import BackwardPool, fill, titles


def outcomes(count, *tasks):
    with closing(LocalPool(count, lambda: None)) as workers:
        return {task.subject: outcome for task, outcome in workers.run(deque(tasks))}


def test_a_crash_a_hang_or_an_error_costs_only_its_own_task():
    results = outcomes(
        2,
        Task(partial(signal.raise_signal, signal.SIGTERM), "crash"),
        Task(partial(time.sleep, 600), "hang", limit_s=0.2),
        Task(partial(int, "x"), "error"),
        Task(os.getpid, "sound"),
    )
    assert results.pop("sound") != os.getpid()
    kinds = {subject: type(outcome) for subject, outcome in results.items()}
    assert kinds == {"crash": WorkerLostError, "hang": WorkerLostError, "error": ValueError}


def test_a_script_needs_no_main_guard_and_its_workers_use_one_thread_each(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "import collections, functools, numpy, threadpoolctl\n"
        "from index.workers.pool import LocalPool, Task\n"
        "tasks = [Task(functools.partial(numpy.dot, 1, 1)), Task(threadpoolctl.threadpool_info)]\n"
        "*_, (_, pools) = LocalPool(1, lambda: None).run(collections.deque(tasks))\n"
        "print({pool['num_threads'] for pool in pools} - {1})\n"
    )
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    ran = subprocess.run([sys.executable, script], capture_output=True, text=True, env=environment)
    assert (ran.stdout, ran.stderr) == ("set()\n", "")


def test_a_task_whose_worker_was_killed_gets_a_second_chance(tmp_path):
    mark = str(tmp_path / "mark")
    killed_once = f"import os\nif not os.path.isdir({mark!r}): os.mkdir({mark!r}); os.kill(os.getpid(), 9)"
    assert outcomes(1, Task(partial(exec, killed_once), "task")) == {"task": None}


def test_a_worker_that_died_while_idle_costs_no_task():
    with closing(LocalPool(1, lambda: None)) as workers:
        [(_, first)] = workers.run(deque([Task(os.getpid)]))
        os.kill(first, signal.SIGTERM)
        [(_, size)] = workers.run(deque([Task(partial(len, bytes(1 << 20)))]))
    assert size == 1 << 20


def test_a_worker_that_cannot_start_is_no_tasks_fault(monkeypatch):
    monkeypatch.setattr("index.workers.pool.start_command", lambda: [sys.executable, "-c", ""])
    with pytest.raises(HashprintError, match="could not start"):
        outcomes(1, Task(int))


def test_a_worker_has_its_parents_import_path_and_may_print(tmp_path, monkeypatch):
    (tmp_path / "noisy.py").write_text("print('loaded', flush=True)")
    monkeypatch.syspath_prepend(tmp_path)
    assert outcomes(1, Task(partial(exec, "import noisy"), "task")) == {"task": None}


def test_an_error_that_cannot_be_unpickled_costs_only_its_own_task():
    (error,) = outcomes(
        1, Task(partial(exec, "import urllib.error as e; raise e.ContentTooShortError('a', 1)"))
    ).values()
    assert "ContentTooShortError" in str(error)


@pytest.mark.skipif(sys.platform != "linux", reason="memory is limited only on Linux")
def test_memory_may_grow_step_by_step_but_not_in_a_leap_or_past_the_limit():
    def allocating(subject, sizes_mb):
        steps = f"in_small_steps((bytes(mb << 20) for mb in {sizes_mb}), 100 << 20)"
        return Task(partial(exec, f"from index.workers.limits import in_small_steps; list({steps})"), subject)

    results = outcomes(2, allocating("leap", [200]), allocating("steps", [80] * 9), allocating("far", [80] * 99))
    kinds = {subject: type(outcome) for subject, outcome in results.items()}
    assert kinds == {"leap": WorkerLostError, "steps": type(None), "far": WorkerLostError}


def test_outcomes_can_be_had_in_order_with_few_waiting(monkeypatch):
    monkeypatch.setattr("index.workers.pool._MOST_AHEAD", 3)
    called = []
    tasks = (Task(partial(called.append, number), number) for number in range(10))
    seen = [(task.subject, len(called)) for task, _ in in_order(BackwardPool(1, lambda: None), tasks, deque())]
    assert seen == [(number, min(10, number // 3 * 3 + 3)) for number in range(10)]


def test_cancelling_does_not_wait_for_the_task_in_hand():
    started = []

    def heartbeat():
        if started:
            raise CancelledError

    with pytest.raises(CancelledError), closing(LocalPool(1, heartbeat)) as workers:
        for _, pid in workers.run(deque([Task(os.getpid), Task(partial(time.sleep, 600))])):
            started.append(pid)
    with pytest.raises(ProcessLookupError):
        os.kill(started[0], 0)


def test_a_file_that_crashes_its_worker_is_listed_and_the_rest_are_indexed(tmp_path, monkeypatch):
    def crashing_on_t2(call, row=None, **limits):
        return Task(partial(os._exit, 139) if row and row.path.endswith("t2.flac") else call, row, **limits)

    monkeypatch.setattr("index.build.builder.Task", crashing_on_t2)
    library = Engine(tmp_path / "data")
    (failure,) = library.update([fill(tmp_path / "music", 1, 2, 3)], workers=1).failed
    assert (failure.code, titles(library)) == ("crashed", ["t1", "t3"])


def test_no_file_is_blamed_when_our_own_tone_crashes_a_worker_too(tmp_path, monkeypatch):
    monkeypatch.setattr("index.build.builder.Task", lambda call, *row, **limits: Task(partial(os._exit, 139), *row))
    with pytest.raises(HashprintError, match="Your files are not at fault"):
        Engine(tmp_path / "data").update([fill(tmp_path / "music", 1)], workers=1)
