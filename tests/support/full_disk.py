"""A folder with no room left."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any
from unittest.mock import patch

import pytest

_FULL = Path("/dev/full")


@contextlib.contextmanager
def full_disk_under(folder: Path) -> Iterator[None]:
    """What this process writes to the folder's files by `Path.open` goes to a device that is always full."""
    if not _FULL.exists():
        pytest.skip(f"there is no {_FULL}")
    real_open = Path.open

    def open_full(path: Path, mode: str = "r", *args: Any, **kwargs: Any) -> IO[Any]:
        return real_open(_FULL if path.parent == folder and "w" in mode else path, mode, *args, **kwargs)

    with patch.object(Path, "open", open_full):
        yield
