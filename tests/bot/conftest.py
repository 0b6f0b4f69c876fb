"""The bot, running against the Bot API stand-in."""

import contextlib
import shutil
from collections.abc import Iterator
from pathlib import Path

import pytest

from tests.support.bot_api import BotApi
from tests.support.chat import ADMINS, Chat, running_bot


@pytest.fixture(scope="session")
def chat(tmp_path_factory: pytest.TempPathFactory, data_folder: Path, music_folder: Path) -> Iterator[Chat]:
    """One bot for all tests that need no settings or faults of their own, on a copy of the shared index."""
    data = shutil.copytree(data_folder, tmp_path_factory.mktemp("chat") / "data")
    settings = {"music": music_folder, "admins": list(ADMINS), "listen": True, "local_server": False}
    with contextlib.closing(BotApi()) as api, running_bot(api, data, **settings) as chat:
        yield chat
