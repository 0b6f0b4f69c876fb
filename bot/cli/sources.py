"""The sound that a verb is asked about: where it comes from, and what is said when it gets no answer."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import typer

from bot.cli.terminal import say_json
from bot.render.exports import error_json
from hashprint.errors import AudioError, HashprintError, UsageError, own_fault


def source_of(file: str) -> Path | BinaryIO:
    """The file's path, or standard input for `-`. Raises UsageError if nothing is piped in."""
    if file != "-":
        return Path(file)
    if sys.stdin is None or sys.stdin.isatty():
        raise UsageError("Nothing is piped to standard input. Pipe the sound in, or give a file in place of -.")
    return sys.stdin.buffer


@contextmanager
def answering(*queries: str, as_json: bool) -> Iterator[None]:
    """Adds the file's name to audio errors. With `as_json`, a query that fails still prints a line of JSON."""
    try:
        yield
    except HashprintError as error:
        if as_json and not isinstance(error, UsageError):
            for query in queries:
                say_json(error_json(query, error))
        if isinstance(error, AudioError):
            raise HashprintError(f"{', '.join(queries)}: {error}") from None
        raise
    except Exception as error:
        if as_json and not isinstance(error, BrokenPipeError | typer.Exit):
            for query in queries:
                say_json(error_json(query, HashprintError(own_fault(error))))
        raise
