"""Makes one operation on files fail, as SQLite's own tests do. A first run lists the operations that there are."""

import builtins
import errno
import io
import os
import re
import sqlite3
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import pytest

_OS_CALLS = ("open", "stat", "scandir", "listdir", "mkdir", "replace", "rename", "unlink", "rmdir", "utime")
_PROJECT = str(Path(__file__).parents[2] / "index")


class Step(NamedTuple):
    operation: str
    file: str  # under the watched folder, without the random part of any name
    caller: tuple[tuple[str, int], ...]  # the innermost lines of index/ that asked for it
    repeat: int  # how often the same came before


class DiskFaults:
    """Watches the files under a folder. If `failing` is given, that step gets EIO."""

    def __init__(self, folder: Path, failing: Step | None = None, *, lasts: bool = False) -> None:
        """With `lasts`, all later operations of that kind on the same file fail too."""
        self.steps: list[Step] = []
        self.has_failed = False
        self._folder, self._failing, self._lasts = f"{folder}{os.sep}", failing, lasts
        self._broken: tuple[str, str] | None = None
        self._repeats: dict[tuple, int] = {}
        self._paths: dict[int, str] = {}  # by descriptor
        self._lock = threading.Lock()

    @contextmanager
    def watching(self) -> Iterator["DiskFaults"]:
        with pytest.MonkeyPatch.context() as patch:
            for name in _OS_CALLS:
                patch.setattr(os, name, self._watched(name, getattr(os, name)))
            patch.setattr(os, "fsync", lambda descriptor: self.step("fsync", self._paths.get(descriptor, "")))
            patch.setattr(sqlite3, "connect", self._connect(sqlite3.connect))
            opener = self._open(io.open)
            patch.setattr(io, "open", opener)
            patch.setattr(builtins, "open", opener)
            yield self

    def step(self, operation: str, path: str) -> None:
        if not path.startswith(self._folder):
            return
        file = re.sub(r"-[0-9a-f]{24}|\d{10}-[0-9a-f]{8}", "", path.removeprefix(self._folder))
        key = operation, file, _caller()
        with self._lock:
            self._repeats[key] = self._repeats.get(key, -1) + 1
            self.steps.append(step := Step(*key, self._repeats[key]))
        if step == self._failing or (operation, path) == self._broken:
            self.has_failed, self._broken = True, (operation, path) if self._lasts else None
            raise OSError(errno.EIO, os.strerror(errno.EIO), path)

    def _watched(self, name, call):
        def watched(path, *args, **options):
            spelled = "" if isinstance(path, int) else os.fsdecode(path)
            self.step(name, spelled)
            result = call(path, *args, **options)
            if name == "open":
                self._paths[result] = spelled
            return result

        return watched

    def _connect(self, connect):
        def watched(database, **options):
            try:
                self.step("connect", database.removeprefix("file://"))
            except OSError:
                raise sqlite3.OperationalError("disk I/O error") from None
            return connect(database, **options)

        return watched

    def _open(self, real_open):
        def watched(file, mode="r", buffering=-1, encoding=None, *args, **options):
            if isinstance(file, int) or not (path := os.fsdecode(file)).startswith(self._folder):
                return real_open(file, mode, buffering, encoding, *args, **options)
            self.step("open", path)
            raw = _WatchedFile(path, mode.replace("b", ""))
            raw.step = lambda operation: self.step(operation, path)
            if buffering == 0:
                return raw
            buffered = (io.BufferedRandom if "+" in mode else io.BufferedReader if "r" in mode else io.BufferedWriter)(
                raw
            )
            return buffered if "b" in mode else io.TextIOWrapper(buffered, encoding)

        return watched


class _WatchedFile(io.FileIO):
    def read(self, size=-1):
        self.step("read")
        return super().read(size)

    def readall(self):
        self.step("read")
        return super().readall()

    def readinto(self, buffer):
        self.step("read")
        return super().readinto(buffer)

    def write(self, content):
        self.step("write")
        return super().write(content)

    def fileno(self):
        self.step("read" if self.readable() else "write")  # for a mapping, or for NumPy's own writing
        return super().fileno()


def _caller() -> tuple[tuple[str, int], ...]:
    lines, frame = [], sys._getframe()
    while frame and len(lines) < 4:
        if frame.f_code.co_filename.startswith(_PROJECT):
            lines.append((Path(frame.f_code.co_filename).name, frame.f_lineno))
        frame = frame.f_back
    return tuple(lines)
