"""Printing for people and for programs."""

import json
import re
import sys
from typing import Any, TextIO

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def say(text: str, file: TextIO | None = None) -> None:
    """File names may hold control codes and bytes that are not text, and a terminal may lack a script."""
    file = file or sys.stdout
    encoding = file.encoding or "utf-8"
    print(_CONTROL.sub("?", text).encode(encoding, "replace").decode(encoding), file=file, flush=True)


def warn(text: str) -> None:
    say(text, sys.stderr)


def say_json(content: dict[str, Any]) -> None:
    print(json.dumps(content), flush=True)


def clock(time_s: float) -> str:
    minutes, seconds = divmod(max(0, int(time_s)), 60)
    return f"{minutes}:{seconds:02}" if minutes < 60 else f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
