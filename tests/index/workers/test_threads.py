import time

import pytest

from index.workers.threads import in_threads


@pytest.fixture(params=[1, 4], autouse=True)
def _cores(request, monkeypatch):
    monkeypatch.setattr("index.workers.threads.cores", lambda: request.param)


@pytest.mark.parametrize("count", [0, 1, 2, 30])
def test_each_task_runs_once_and_the_results_keep_their_order(count):
    ran = []

    def work(task):
        time.sleep(0.001 * (task % 3))
        ran.append(task)
        return -task

    assert in_threads(work, range(count)) == [-task for task in range(count)]
    assert sorted(ran) == list(range(count))


@pytest.mark.parametrize("failing", [0, 5, 9])
def test_an_error_reaches_the_caller_whichever_thread_met_it(failing):
    with pytest.raises(ZeroDivisionError):
        in_threads(lambda task: 1 / (task - failing), range(10))


def test_a_task_may_itself_use_the_threads():
    assert in_threads(lambda row: sum(in_threads(abs, range(row))), range(20)) == [sum(range(row)) for row in range(20)]
