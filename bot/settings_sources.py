"""Where settings are written: a TOML file and `HASHPRINT_*` variables. Values are checked by the caller."""

import difflib
import re
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from hashprint.errors import UsageError
from hashprint.util.text import decode_text

PREFIX = "HASHPRINT_"
_FILE_LIMIT_BYTES = 1 << 20
# A text in quotes, or else a space that TOML does not know, as web pages and word processors put them in.
_TEXT_OR_ODD_SPACE = re.compile(r"""("(?:[^"\\\n]|\\.)*"|'[^'\n]*')|[\xa0\u2000-\u200b\u202f\u205f\u2060\u3000]""")


def read_file(path: Path, known: Collection[str]) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            raw = file.read(_FILE_LIMIT_BYTES + 1)
    except OSError as error:
        raise UsageError(f"The settings file {path} cannot be read: {error.strerror}. Check its path.") from None
    if len(raw) > _FILE_LIMIT_BYTES:
        raise UsageError(f"{path} is over 1 MB, so it is not a settings file. Check its path.")
    try:
        return parse_file(raw, known)
    except UsageError as error:
        raise UsageError(f"{path}: {error}") from None


def parse_file(raw: bytes, known: Collection[str]) -> dict[str, Any]:
    """The file's values by setting. Names may be in any case, with hyphens, or written as their variables."""
    values = {}
    for written, value in _parse_toml(decode_text(raw)).items():
        name = written.lower().replace("-", "_").removeprefix(PREFIX.lower())
        if isinstance(value, dict):
            raise UsageError(f"Settings have no sections. Remove [{written}] and keep the lines below it.")
        if name not in known:
            nearest = difflib.get_close_matches(name, known, n=1, cutoff=0)[0]
            raise UsageError(f"There is no setting {written!r}. The nearest is {nearest!r}.")
        if name in values:
            raise UsageError(f"{name!r} is set twice. Remove one.")
        values[name] = value
    return values


def _parse_toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(_TEXT_OR_ODD_SPACE.sub(lambda found: found[1] or " ", text))
    except (ValueError, RecursionError) as error:
        raise UsageError(
            f"This is not valid TOML: {error}. Write one `name = value` to a line, with text in straight quotes,"
            " and a Windows path in single ones."
        ) from None


def read_variables(environment: Mapping[str, str], known: Collection[str]) -> dict[str, str]:
    """The non-empty variables by setting. A near miss of a name is an error: it could leave a private bot open."""
    values = {}
    for variable, value in environment.items():
        if not variable.upper().startswith(PREFIX) or not value.strip():
            continue
        name = variable[len(PREFIX) :].lower()
        if name in known:
            values[name] = value
        elif nearest := difflib.get_close_matches(name, known, n=1, cutoff=0.75):
            raise UsageError(f"There is no setting {variable}. The nearest is {PREFIX}{nearest[0].upper()}.")
    return values
