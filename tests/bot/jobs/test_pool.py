import asyncio
import os
import signal
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bot.jobs.job import JobFailedError, WorkerConfig
from bot.jobs.pool import Ticket, WorkerPool
from bot.jobs.queue import FairQueue
from tests.support import chat_jobs


@pytest.fixture
def in_pool(tmp_path):
    def run(scenario, time_limit_s=90, size=1, stop_grace_s=90):
        async def main():
            # The warm-up imports the jobs, so that a short time limit is not spent on that.
            config = WorkerConfig(tmp_path, time_limit_s, 1024, stop_grace_s=stop_grace_s, warm_up=chat_jobs.process_id)
            pool = WorkerPool(config, size, stays_ready=True)
            try:
                await scenario(pool, lambda job, *args: pool.run(Ticket(1), job, *args))
            finally:
                await pool.stop()

        asyncio.run(main())

    return run


async def until(holds):
    async with asyncio.timeout(90):
        while not holds():  # noqa: ASYNC110
            await asyncio.sleep(0.02)


def test_a_worker_is_kept_until_it_is_killed_and_its_death_costs_no_job(in_pool, monkeypatch, tmp_path):
    monkeypatch.setenv("HASHPRINT_TOKEN", "1:secret")

    async def scenario(pool, run):
        first = await run(chat_jobs.process_id)
        with pytest.raises(JobFailedError, match="KeyError"):
            await run(chat_jobs.slip)
        assert await run(chat_jobs.process_id) == first != os.getpid()
        assert await run(chat_jobs.variable, "HASHPRINT_TOKEN") is None
        os.kill(first, signal.SIGKILL)
        assert await run(chat_jobs.process_id) != first
        assert await run(chat_jobs.be_killed_once, tmp_path / "mark") == "done"

    in_pool(scenario)


@pytest.mark.parametrize(("job", "kind"), [("crash", "crash"), ("hang", "timeout"), ("gorge", "memory")])
def test_a_job_that_breaks_a_limit_costs_only_itself(in_pool, job, kind):
    if kind == "memory" and sys.platform != "linux":
        pytest.skip("memory is limited only on Linux")

    async def scenario(pool, run):
        failure, next_result = await asyncio.gather(
            run(getattr(chat_jobs, job)), run(chat_jobs.variable, "PATH"), return_exceptions=True
        )
        assert (failure.kind, next_result) == (kind, os.environ["PATH"])

    in_pool(scenario, time_limit_s=2 if kind == "timeout" else 90)


async def cancel_once_begun(pool, job, *args):
    ticket = Ticket(1)
    task = asyncio.create_task(pool.run(ticket, job, *args))
    await until(lambda: ticket.progress)
    task.cancel()
    await asyncio.wait([task])
    return ticket.progress.values


def test_a_job_that_stops_when_cancelled_keeps_its_worker(in_pool, tmp_path):
    async def scenario(pool, run):
        worker = await run(chat_jobs.process_id)
        await cancel_once_begun(pool, chat_jobs.wait_at, tmp_path / "never")
        assert await run(chat_jobs.process_id) == worker

    in_pool(scenario)


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_a_job_that_ignores_cancel_is_killed_with_its_children(in_pool):
    def is_gone(process_id):
        try:
            return ") Z " in Path(f"/proc/{process_id}/stat").read_text()
        except OSError:
            return True

    async def scenario(pool, run):
        worker = await run(chat_jobs.process_id)
        child = (await cancel_once_begun(pool, chat_jobs.hang_with_a_child))["child"]
        await until(lambda: is_gone(worker) and is_gone(child))

    in_pool(scenario, stop_grace_s=0.1)


def test_one_person_cannot_hold_every_worker(in_pool, tmp_path):
    async def scenario(pool, run):
        slow = asyncio.gather(*(run(chat_jobs.wait_at, tmp_path / "gate") for _ in range(3)))
        await until(lambda: pool.running)
        assert await asyncio.wait_for(pool.run(Ticket(2), chat_jobs.process_id), 60)
        assert (len(pool.running), pool.waiting) == (1, 2)
        (tmp_path / "gate").touch()
        await slow

    in_pool(scenario, size=2)


def test_people_take_turns():
    queue = FairQueue()
    for person, item in [(1, "a1"), (1, "a2"), (1, "a3"), (2, "b1"), (3, "c1"), (2, "b2")]:
        queue.add(person, item)
    queue.discard(3, "c1")
    assert [queue.take() for _ in range(5)] == ["a1", "b1", "a2", "b2", "a3"]


@given(st.lists(st.integers(0, 4), max_size=30))
def test_the_place_that_is_told_is_the_place_that_is_served(people):
    queue = FairQueue()
    for item, person in enumerate(people):
        queue.add(person, item)
    places = [queue.place(person, item) for item, person in enumerate(people)]
    assert [places[queue.take()] for _ in people] == list(range(1, len(people) + 1))
