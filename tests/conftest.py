"""What all tests share: a small collection with its index, made once a run, and a clean environment."""

import contextlib
import os
import shutil
from collections.abc import Callable, Iterator
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings

from tests.support.bot_api import BotApi
from tests.support.music import TRACK_COUNT, write_song

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_owners_settings(tmp_path_factory: pytest.TempPathFactory) -> Iterator[None]:
    with pytest.MonkeyPatch.context() as patch:
        for name in [name for name in os.environ if name.startswith("HASHPRINT_") and name != "HASHPRINT_KERNEL"]:
            patch.delenv(name)
        patch.setenv("XDG_CONFIG_HOME", str(tmp_path_factory.mktemp("config")))
        patch.setenv("XDG_DATA_HOME", str(tmp_path_factory.mktemp("data")))
        yield


def _made_once(factory: pytest.TempPathFactory, name: str, make: Callable[[Path], object]) -> Path:
    """One folder for all of pytest-xdist's processes."""
    base = factory.getbasetemp().parent if "PYTEST_XDIST_WORKER" in os.environ else factory.getbasetemp()
    folder, done = base / name, base / f"{name}.done"
    with FileLock(base / f"{name}.lock"):
        if not done.exists():
            make(folder)
            done.touch()
    return folder


@pytest.fixture(scope="session")
def music_folder(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """song1.flac to song8.flac, 40 s each, tagged "Song N" by "Artist N". Do not write to it."""

    def make(folder: Path) -> None:
        for seed in range(1, TRACK_COUNT + 1):
            write_song(folder / f"song{seed}.flac", seed)

    return _made_once(tmp_path_factory, "shared-music", make)


@pytest.fixture(scope="session")
def data_folder(tmp_path_factory: pytest.TempPathFactory, music_folder: Path) -> Path:
    """The index of `music_folder`. Do not write to it: `shutil.copytree` gives a working copy."""
    from index.engine import Engine

    return _made_once(tmp_path_factory, "shared-data", lambda folder: Engine(folder).update([music_folder]))


@pytest.fixture
def api() -> Iterator[BotApi]:
    with contextlib.closing(BotApi()) as api:
        yield api


@pytest.fixture
def own_data(tmp_path: Path, data_folder: Path) -> Path:
    return shutil.copytree(data_folder, tmp_path / "data")
