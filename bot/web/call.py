"""What a route is given: one request, and the means to have its work done."""

import asyncio
import contextlib
import zlib
from collections import Counter
from typing import Annotated

from fastapi import Depends, Request

from bot.jobs.pool import Arguments, JobFunction, Result, Ticket
from bot.render.texts import Refusal, Texts
from bot.web.site import Site
from bot.web.uploads import Upload

_SHORT_JOBS_PER_CLIENT = 100
_FIRST_CLIENT = 1 << 60  # beyond Telegram's ids, which share the queues


class Call:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.site: Site = request.app.state.site
        self.settings = self.site.settings
        preferred = request.headers.get("accept-language", "").partition(",")[0].partition(";")[0].strip()
        self.texts = Texts.for_person(preferred, self.settings.language)
        # Each address takes turns with the others and with the chat's people.
        self.client = _FIRST_CLIENT + zlib.crc32(request.client.host.encode() if request.client else b"")

    def upload(self) -> contextlib.AbstractAsyncContextManager[Upload]:
        """The request's form, with its file on disk until the context ends."""
        return self.site.uploads.receive(self.request)

    async def run(
        self, job: JobFunction[Arguments, Result], /, *args: Arguments.args, **kwargs: Arguments.kwargs
    ) -> Result:
        """The result of a job of a few seconds. Read the body first. If the client leaves, its job leaves the queue."""
        in_hand, pool, ticket = self.site.short_jobs, self.site.pools.short, Ticket(self.client)
        if in_hand[self.client] >= _SHORT_JOBS_PER_CLIENT or in_hand.total() >= self.settings.queue_length:
            raise Refusal("limit.queue")
        in_hand[self.client] += 1
        work = asyncio.create_task(pool.run(ticket, job, *args, **kwargs))
        leaving = asyncio.create_task(self._wait_until_gone())
        try:
            await asyncio.wait([work, leaving], return_when=asyncio.FIRST_COMPLETED)
            if pool.place(ticket):  # one that has begun is left to finish, since stopping it costs the worker
                raise Refusal("web_error.broken_off")
            return await work
        finally:
            work.cancel()
            leaving.cancel()
            in_hand -= Counter([self.client])  # which drops a count of 0

    async def _wait_until_gone(self) -> None:
        while (await self.request.receive())["type"] != "http.disconnect":
            pass


async def _call_of(request: Request) -> Call:
    return Call(request)  # in a coroutine, or FastAPI would start a thread for it


ThisCall = Annotated[Call, Depends(_call_of)]
