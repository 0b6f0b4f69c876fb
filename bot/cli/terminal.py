"""Printing for people and for programs."""

import json
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO

from hashprint.errors import HashprintError

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def say(text: str) -> None:
    with _writing():
        print(_printable(text, sys.stdout), flush=True)


def say_json(content: dict[str, Any]) -> None:
    say(json.dumps(content))


def say_bytes(content: bytes) -> None:
    with _writing():
        sys.stdout.buffer.write(content)
        sys.stdout.buffer.flush()


def warn(text: str) -> None:
    print(_printable(text, sys.stderr), file=sys.stderr, flush=True)


def counted(count: int, noun: str) -> str:
    """The count with its noun, such as "1 track" or "1,200 tracks"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def _printable(text: str, stream: TextIO | None) -> str:
    """The text made safe to print: names may hold control codes, invalid bytes or a script that the terminal lacks."""
    encoding = (stream and stream.encoding) or "utf-8"
    return _CONTROL.sub("?", text).encode(encoding, "replace").decode(encoding)


@contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:  # as after `| head`, at which Typer ends quietly
        raise
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python tries again as it exits
        raise HashprintError(f"The output cannot be written: {error.strerror}. Send it elsewhere.") from None
