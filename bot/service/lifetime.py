"""Running a server until it is told to stop, and chores for as long as it runs."""

import asyncio
import contextlib
import logging
import signal
from collections.abc import AsyncIterator, Coroutine
from typing import Any

from bot.logs import log


async def run_until_stopped(server: contextlib.AbstractAsyncContextManager[object]) -> None:
    """Enters the context, and leaves it at SIGTERM or Ctrl-C."""
    task = asyncio.current_task()
    assert task

    def stop_once() -> None:
        if not task.cancelling():
            task.cancel()

    for number in (signal.SIGTERM, signal.SIGINT):
        with contextlib.suppress(NotImplementedError):  # on Windows, where asyncio.run cancels us at Ctrl-C
            asyncio.get_running_loop().add_signal_handler(number, stop_once)
    with contextlib.suppress(asyncio.CancelledError):
        async with server:
            await asyncio.Future()
    log(logging.INFO, "stopped")


@contextlib.asynccontextmanager
async def in_background(chore: Coroutine[Any, Any, None]) -> AsyncIterator[None]:
    def report(task: asyncio.Task[None]) -> None:
        if not task.cancelled() and (error := task.exception()):
            log(logging.ERROR, "a background task failed", error=error)

    task = asyncio.create_task(chore)
    task.add_done_callback(report)
    try:
        yield
    finally:
        task.cancel()
        await asyncio.wait([task])
