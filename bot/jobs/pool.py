"""A lane is some workers and the queue for them. Work in one lane never waits for another's."""

import asyncio
import contextlib
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Concatenate, ParamSpec, TypeVar

from bot.jobs.job import Job, JobProgress, WorkerConfig, frame
from bot.jobs.queue import FairQueue
from bot.jobs.worker import Worker

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
JobFunction = Callable[Concatenate[Job, Arguments], Result]


@dataclass(eq=False)
class Ticket:
    """One job's way through a lane, for whoever wants to watch it."""

    person: int
    progress: JobProgress | None = None
    _stage_began: tuple[float, float] = (0.0, 0.0)  # the time, and the fraction done by then

    def note(self, progress: JobProgress) -> None:
        if self.progress is None or progress.stage != self.progress.stage:
            self._stage_began = (time.monotonic(), progress.fraction or 0.0)
        self.progress = progress

    def time_left_s(self) -> float | None:
        """Of this stage, once enough of it is done to tell."""
        began_at, began_fraction = self._stage_began
        fraction = self.progress.fraction if self.progress else None
        if fraction is None or fraction - began_fraction < 0.02:
            return None
        return (time.monotonic() - began_at) * (1 - fraction) / (fraction - began_fraction)


class WorkerPool:
    def __init__(self, config: WorkerConfig, size: int, *, stays_ready: bool) -> None:
        """Workers that do not stay ready exist only while there is work, and so give their memory back."""
        self._stays_ready = stays_ready
        self.workers = [Worker(config) for _ in range(size)]
        self._idle = list(self.workers)
        self._waiting: FairQueue[Ticket] = FairQueue()
        self._turns: dict[Ticket, asyncio.Future[Worker]] = {}
        self.running: list[Ticket] = []

    @property
    def waiting(self) -> int:
        return len(self._turns)

    def place(self, ticket: Ticket) -> int | None:
        return self._waiting.place(ticket.person, ticket)

    def jobs_of(self, person: int) -> int:
        return sum(ticket.person == person for ticket in (*self.running, *self._turns))

    async def start(self) -> None:
        for worker in self.workers if self._stays_ready else ():
            await worker.start()

    async def stop(self) -> None:
        self._stays_ready = False
        await asyncio.gather(*(worker.stop() for worker in self.workers))

    async def run(
        self,
        ticket: Ticket,
        function: JobFunction[Arguments, Result],
        /,
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> Result:
        call = frame((function, args, kwargs))
        worker = await self._take_turn(ticket)
        try:
            result: Any = await worker.run(call, ticket.note)
            return result
        finally:
            try:
                await self._rest(worker)
            finally:
                self._release(ticket, worker)

    async def _take_turn(self, ticket: Ticket) -> Worker:
        turn = self._turns[ticket] = asyncio.get_running_loop().create_future()
        self._waiting.add(ticket.person, ticket)
        self._hand_out()
        try:
            return await asyncio.shield(turn)
        except asyncio.CancelledError:
            self._waiting.discard(ticket.person, ticket)
            self._turns.pop(ticket, None)
            if turn.done():
                self._release(ticket, turn.result())
            raise

    def _hand_out(self) -> None:
        """Nobody gets the last of several workers on top of the rest, so their slow files cannot stall the others."""
        share = max(1, len(self.workers) - 1)
        while self._idle:
            held = Counter(ticket.person for ticket in self.running)
            ticket = self._waiting.take(passing_over={person for person, count in held.items() if count >= share})
            if ticket is None:
                return
            self.running.append(ticket)
            self._turns.pop(ticket).set_result(self._idle.pop())

    async def _rest(self, worker: Worker) -> None:
        if self._stays_ready:
            with contextlib.suppress(OSError):  # the next job tries again, and reports it
                await worker.start()
        elif not self._turns:
            await worker.stop()

    def _release(self, ticket: Ticket, worker: Worker) -> None:
        self.running.remove(ticket)
        self._idle.append(worker)
        self._hand_out()
