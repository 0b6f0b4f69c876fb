"""Files that a verb writes."""

import os
from collections.abc import Iterable
from pathlib import Path

from hashprint.errors import HashprintError, UsageError


def default_output(file: str, ending: str) -> Path:
    """A path in the current folder, named after the input. Only a file that the user named is ever overwritten."""
    path = Path(f"{Path(file).stem.lstrip('-') or 'input'}-{ending}")
    if os.path.lexists(path):
        raise UsageError(f"{path} is there already. Name it with --output to replace it, or give another name.")
    return path


def check_output(path: Path, suffixes: tuple[str, ...] = (), inputs: Iterable[Path] = ()) -> Path:
    """The output path, checked before the work so that none is wasted. Without `suffixes`, any name will do."""
    if suffixes and path.suffix.lower() not in suffixes:
        raise UsageError(f"{path} cannot be written. Give a name that ends in {' or '.join(suffixes)}.")
    try:
        if path.is_dir() or not path.parent.is_dir():
            raise UsageError(f"{path} cannot be written. Give a file name in a folder that exists.")
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise UsageError(f"{path} is this command's input. Choose another name for the output.")
    except OSError as error:
        raise UsageError(f"{path} cannot be written: {error.strerror}. Choose another name.") from None
    return path


def write_whole(path: Path, content: bytes) -> None:
    """Writes the file atomically: a failed write leaves any earlier file as it was."""
    try:
        if path.exists() and not path.is_file():  # such as /dev/stdout or a named pipe, which must not be replaced
            path.write_bytes(content)
            return
        target = Path(os.path.realpath(path))  # a link stays a link
        partial = target.with_name(f".hashprint-{os.getpid()}.part")
        try:
            partial.write_bytes(content)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise HashprintError(f"{path} cannot be written: {error.strerror}. Choose another place.") from None
