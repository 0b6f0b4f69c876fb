"""Work of minutes, which a client starts with one request and asks about with others."""

import asyncio
import secrets
from collections.abc import Callable, Coroutine
from dataclasses import dataclass
from typing import Any, Literal

from bot.jobs.pool import Ticket, WorkerPool
from bot.render.texts import Refusal
from bot.web.uploads import Upload

JobKind = Literal["segment", "monitor", "reindex"]

_UNFINISHED_PER_CLIENT = 2
_MOST_FINISHED = 50
_KEPT_S = 24 * 3600


@dataclass
class WebJob:
    id: str
    kind: JobKind
    file_name: str
    pool: WorkerPool
    ticket: Ticket
    task: asyncio.Task[Any]
    expiry: asyncio.TimerHandle | None = None


class JobBoard:
    def __init__(self) -> None:
        self._jobs: dict[str, WebJob] = {}

    def check_room(self, client: int) -> None:
        unfinished = [job for job in self._jobs.values() if job.ticket.person == client and not job.task.done()]
        if len(unfinished) >= _UNFINISHED_PER_CLIENT:
            raise Refusal("web_error.too_many_jobs", limit=_UNFINISHED_PER_CLIENT)

    def is_updating(self) -> bool:
        return any(job.kind == "reindex" and not job.task.done() for job in self._jobs.values())

    def start(
        self,
        kind: JobKind,
        client: int,
        pool: WorkerPool,
        work: Callable[[Ticket], Coroutine[Any, Any, Any]],
        upload: Upload | None = None,
    ) -> WebJob:
        """A new job. Its upload is deleted when the work ends."""
        self.check_room(client)
        ticket, name = Ticket(client), upload.name if upload else ""
        job = WebJob(secrets.token_hex(12), kind, name, pool, ticket, asyncio.create_task(work(ticket)))
        self._jobs[job.id] = job
        if upload:
            upload.is_kept = True
            job.task.add_done_callback(lambda _: upload.file.delete())
        job.task.add_done_callback(lambda _: self._finish(job))
        return job

    def find(self, job_id: str) -> WebJob:
        if job_id not in self._jobs:
            raise Refusal("web_error.no_job")
        return self._jobs[job_id]

    async def remove(self, job: WebJob) -> None:
        """Stops the job if it is unfinished, and forgets it."""
        self._forget(job)
        job.task.cancel()
        await asyncio.wait([job.task])

    async def stop(self) -> None:
        await asyncio.gather(*map(self.remove, list(self._jobs.values())))

    def _finish(self, job: WebJob) -> None:
        if job.task.cancelled():
            return
        job.task.exception()  # or asyncio complains, if the client never asks
        if self._jobs.pop(job.id, None):
            self._jobs[job.id] = job  # as the newest
            job.expiry = asyncio.get_running_loop().call_later(_KEPT_S, self._forget, job)
        for old in [other for other in self._jobs.values() if other.task.done()][:-_MOST_FINISHED]:
            self._forget(old)

    def _forget(self, job: WebJob) -> None:
        self._jobs.pop(job.id, None)
        if job.expiry:
            job.expiry.cancel()
