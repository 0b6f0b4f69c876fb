"""Files that a verb writes."""

import os
from collections.abc import Iterable
from pathlib import Path

from hashprint._errors import HashprintError, UsageError


def choose_output(given: Path | None, default: str, suffixes: tuple[str, ...], inputs: Iterable[Path] = ()) -> Path:
    """Called before the work, so that none is wasted. Only a file that was named outright is written over."""
    path = given or Path(default)
    if path.suffix.lower() not in suffixes:
        raise UsageError(f"{path} cannot be written. Give a name that ends in {' or '.join(suffixes)}.")
    try:
        if path.is_dir() or not path.parent.is_dir():
            raise UsageError(f"{path} cannot be written. Give a file name in a folder that exists.")
        if path.exists() and not given:
            raise UsageError(f"{path} is there already. Name it with --output to replace it, or give another name.")
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise UsageError(f"{path} is this command's input. Choose another name for the output.")
    except OSError as error:
        raise UsageError(f"{path} cannot be written: {error.strerror}. Choose another name.") from None
    return path


def write_whole(path: Path, content: bytes) -> None:
    """A failed write leaves any earlier file as it was."""
    partial = path.with_name(f".hashprint-{os.getpid()}.part")
    try:
        try:
            partial.write_bytes(content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise HashprintError(f"{path} cannot be written: {error.strerror}. Choose another place.") from None
