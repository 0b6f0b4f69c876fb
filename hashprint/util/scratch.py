"""Temporary files and folders that a crash does not leave behind for good.

A process holds a lock on each one that it uses, and the system drops that lock however the process ends. So whatever
is not locked has been abandoned, and any later process may remove it.
"""

import contextlib
import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

from hashprint.errors import HashprintError

if sys.platform != "win32":
    import fcntl

_PREFIX, _SUFFIX = "hashprint-", ".scratch"


class ScratchFile:
    """A new, empty file in the temporary folder. It takes one file descriptor until `delete` is called."""

    def __init__(self) -> None:
        self.path, self._lock = _make_locked(_new_file)

    def delete(self) -> None:
        self._lock.close()  # first, since Windows does not delete an open file
        self.path.unlink(missing_ok=True)


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    """A new, empty folder in the temporary folder. It lasts as long as the context."""
    remove_abandoned()
    try:
        path, lock = _make_locked(lambda: tempfile.mkdtemp(_SUFFIX, _PREFIX))
    except OSError as error:
        raise no_scratch_room(error) from None
    with lock:
        try:
            yield path
        finally:
            shutil.rmtree(path, ignore_errors=True)


def unnamed_file() -> BinaryIO:
    """A new, unbuffered file for this process alone. The system removes it when it is closed."""
    try:
        return tempfile.TemporaryFile(buffering=0)
    except OSError as error:
        raise no_scratch_room(error) from None


def no_scratch_room(error: OSError) -> HashprintError:
    return HashprintError(
        f"A temporary file cannot be written: {error.strerror}. "
        "Free some space in the temporary folder, or name another folder in TMPDIR."
    )


def remove_abandoned() -> None:
    """Removes this user's scratch files and folders whose process has ended."""
    # `gettempdir` passes over a folder that is full, and it may be full of just these files.
    _remove_abandoned_in(os.environ.get("TMPDIR") or "/tmp")
    with contextlib.suppress(OSError):
        _remove_abandoned_in(tempfile.gettempdir())


def _remove_abandoned_in(folder: str) -> None:
    for path in Path(folder).glob(f"{_PREFIX}*{_SUFFIX}"):
        with contextlib.suppress(OSError):  # it is in use, or it has gone meanwhile
            _remove_unless_locked(path)


def _remove_unless_locked(path: Path) -> None:
    if sys.platform == "win32":
        path.unlink()  # fails for a file that is open, and for any folder
        return
    descriptor = os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
        if (facts := os.fstat(descriptor)).st_uid == os.geteuid():
            (shutil.rmtree if stat.S_ISDIR(facts.st_mode) else os.unlink)(path)
    finally:
        os.close(descriptor)


def _new_file() -> str:
    descriptor, name = tempfile.mkstemp(_SUFFIX, _PREFIX)
    os.close(descriptor)
    return name


def _make_locked(make: Callable[[], str]) -> tuple[Path, contextlib.ExitStack]:
    """The path of a new file or folder, and its lock. If another process removes it before it is locked, a new one."""
    while True:
        path = Path(make())
        with contextlib.suppress(FileNotFoundError), contextlib.ExitStack() as lock:
            if sys.platform != "win32":
                lock.callback(os.close, descriptor := os.open(path, os.O_RDWR if path.is_file() else os.O_RDONLY))
                with contextlib.suppress(OSError):  # where there are no locks, nothing is taken for abandoned either
                    fcntl.flock(descriptor, fcntl.LOCK_EX)
            elif path.is_file():
                lock.enter_context(path.open("rb"))
            if path.exists():
                return path, lock.pop_all()
