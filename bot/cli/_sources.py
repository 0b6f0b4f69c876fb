"""What the verbs that take one clip share: its source, its errors, and the prints that it needs."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from bot.cli._progress import progress_bar
from bot.cli._terminal import say_json, warn
from hashprint._errors import AudioError, HashprintError, UsageError

if TYPE_CHECKING:
    from index._generation import Generation
    from index._library import Library


def source_of(file: str) -> Path | BinaryIO:
    return sys.stdin.buffer if file == "-" else Path(file)


@contextmanager
def answering(query: str, as_json: bool) -> Iterator[None]:
    """A fault in the sound names its file, and a program gets its line of JSON whatever fails."""
    try:
        yield
    except HashprintError as error:
        if as_json and not isinstance(error, UsageError):
            say_json({"query": query, "error": str(error)})
        if isinstance(error, AudioError):
            raise HashprintError(f"{query}: {error}") from None
        raise


def with_prints(library: Library, names: Sequence[str | None]) -> Generation:
    kept = library.generation().extra_prints
    if missing := [name for name in names if name and name not in kept]:
        warn(f"Making the {', '.join(missing)} prints of every track. This is done once.")
        with progress_bar() as progress:
            library.ensure_prints(missing, progress=progress)
    return library.generation()
