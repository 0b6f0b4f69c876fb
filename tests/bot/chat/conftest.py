"""A bot with a few more commands, which stand for any handler that takes files, runs long or fails."""

import contextlib
import functools
import shutil
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import pytest

from bot.chat import reply, request
from bot.chat.registry import Button, Command
from bot.chat.request import Request
from bot.chat.transport import limiter
from bot.render.html import Html
from bot.render.texts import catalogue, languages
from tests.support import chat_jobs
from tests.support.bot_api import BotApi
from tests.support.chat import ADMINS, Chat, running_bot


async def _echo(request: Request, count: int) -> None:
    contents = [(await request.download(file)).read_text() for file in request.audios(count)]
    await request.reply.text(repr((request.arguments, contents, await request.read_text_file())))


async def _misbehave(request: Request) -> None:
    await request.run(getattr(chat_jobs, request.arguments))


async def _wait(request: Request, pool: str) -> None:
    await getattr(request, pool)(chat_jobs.wait_at, Path(request.arguments))
    await request.reply.text("Through.")


async def _say(request: Request) -> None:
    await request.reply.text(Html("<b>" + "line &lt;😀&gt;\n" * 600 + "</b>"))
    await request.reply.document(b"content", "a.cue", "x" * 1025)


async def _say_nothing(request: Request) -> None:
    """A handler with a bug."""


EXTRA = [
    Command("one", partial(_echo, count=1), takes_text_file=True),
    Command("two", partial(_echo, count=2)),
    Command("misbehave", _misbehave),
    Command("short", partial(_wait, pool="run")),
    Command("long", partial(_wait, pool="run_long")),
    Command("say", _say),
    Command("mute", _say_nothing),
    Button("mute", _say_nothing, lambda offer: True, order=1, admin=True),
]
_LABELS = {f"{'menu' if isinstance(each, Command) else 'button'}.{each.name}": each.name for each in EXTRA}


@pytest.fixture
def extra(monkeypatch: pytest.MonkeyPatch) -> list[Command | Button]:
    """The extra commands. It also shortens the bot's pauses."""
    monkeypatch.setattr(limiter, "_FIRST_PAUSE_S", 0.005)
    monkeypatch.setattr(reply, "_EDIT_INTERVAL_S", 0.2)
    monkeypatch.setattr(reply, "_TICK_S", 0.05)
    monkeypatch.setattr(request, "_QUIET_S", 0.2)
    for key, label in _LABELS.items():
        monkeypatch.setitem(catalogue("en"), key, label)
    return EXTRA


@pytest.fixture(scope="module")
def _rough_bot(tmp_path_factory: pytest.TempPathFactory, data_folder: Path) -> Iterator[Callable[[], Chat]]:
    data = shutil.copytree(data_folder, tmp_path_factory.mktemp("rough") / "data")
    with contextlib.ExitStack() as stack:
        api = stack.enter_context(contextlib.closing(BotApi()))
        yield functools.cache(lambda: stack.enter_context(running_bot(api, data, EXTRA, admins=list(ADMINS))))


@pytest.fixture
def rough(extra: object, _rough_bot: Callable[[], Chat]) -> Iterator[Chat]:
    """One to a module, started once `extra` is in force. A test may make its API fail."""
    chat = _rough_bot()
    menus = (1 + len(ADMINS)) * (1 + len(languages()))
    chat.api.wait_for(lambda: len(chat.api.calls_of("setMyCommands")) == menus)  # while the labels are there
    chat.api.wait_for(lambda: not chat.services.auto_reindex.is_starting)  # its job would be ahead in the queue
    yield chat
    chat.api.fault = lambda method, fields: None
    chat.settle()
