"""The sound that a verb is asked about: where it comes from, and what is said when it gets no answer."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from bot.cli.terminal import say_json
from bot.render.exports import error_json
from hashprint.errors import AudioError, HashprintError, UsageError


def source_of(file: str) -> Path | BinaryIO:
    if file != "-":
        return Path(file)
    if sys.stdin is None or sys.stdin.isatty():
        raise UsageError("Nothing is piped to standard input. Pipe the sound in, or give a file in place of -.")
    return sys.stdin.buffer


@contextmanager
def answering(*queries: str, as_json: bool) -> Iterator[None]:
    """A fault in the sound names its file, and a program gets a line of JSON for each query whatever fails."""
    try:
        yield
    except HashprintError as error:
        if as_json and not isinstance(error, UsageError):
            for query in queries:
                say_json(error_json(query, error))
        if isinstance(error, AudioError):
            raise HashprintError(f"{', '.join(queries)}: {error}") from None
        raise
