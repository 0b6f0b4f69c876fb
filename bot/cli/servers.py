"""Running the bot, the web server, or both on one set of workers."""

import asyncio
import contextlib
import os
import socket
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator, Iterator

from bot.cli.progress import indexing_bar
from bot.cli.terminal import warn
from bot.logs import start_logging
from bot.service.lifetime import run_until_stopped
from bot.service.scratch import prepare_scratch
from bot.settings import Settings, cluster_of
from bot.web.address import listen
from hashprint.util.scratch import scratch_folder
from index.engine import Engine


def run_bot(settings: Settings) -> None:
    """With the web server beside it, if the settings ask for that."""
    with contextlib.ExitStack() as stack:
        listener = stack.enter_context(listen(settings)) if settings.serves_web else None
        _prepare(settings)
        asyncio.run(run_until_stopped(_running_bot(settings, listener)))


@contextlib.asynccontextmanager
async def _running_bot(settings: Settings, listener: socket.socket | None) -> AsyncIterator[None]:
    from bot.chat.app import running

    async with running(settings) as chat, contextlib.AsyncExitStack() as stack:
        if listener:
            from bot.web import server

            shared = chat.pools, chat.auto_reindex, chat.stats, chat.links
            await stack.enter_async_context(server.running(settings, listener, *shared))
        yield


def run_web(settings: Settings, listener: socket.socket) -> None:
    from bot.web.server import running_alone

    _prepare(settings)
    asyncio.run(run_until_stopped(running_alone(settings, listener)))


def _prepare(settings: Settings) -> None:
    # A kernel that cannot run, or a cluster that cannot be reached, would fail every request.
    with contextlib.closing(Engine(settings.data, cluster_of(settings))) as library:
        library.check_cluster()
    start_logging(settings)
    prepare_scratch(settings)


@contextlib.contextmanager
def demo_settings(settings: Settings) -> Iterator[Settings]:
    """The settings, turned to a temporary index of the demo's songs."""
    from bot.cli.demo import write_samples

    with scratch_folder() as scratch:
        warn("Composing and indexing a small collection…")
        music, data = write_samples(scratch), scratch / "data"
        with indexing_bar() as progress:
            Engine(data).update([music], progress=progress)
        warn(f"Play a song from {music} to the microphone, or give the page a file from {scratch}.")
        yield settings.model_copy(
            update={"data": data, "music": music, "cluster": None, "exclude": None, "listen": True}
        )


def open_browser(url: str) -> None:
    """Opens the page, where there is a screen. Without one, a text browser would take over the terminal."""
    if sys.platform != "linux" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
