"""Whether stored prints were made with today's parameters."""

import json
from typing import Any

from hashprint.errors import UsageError
from hashprint.fingerprint.params import PARAMETERS
from hashprint.methods.registry import extra_print
from index.store import format1
from index.store.part import Part

_PRINTS_OF_FORMAT_1 = ("constant_q", "hashprints", "peaks", "landmarks")


def current_parameters() -> dict[str, Any]:
    """Today's parameters, as they read back from JSON."""
    return json.loads(json.dumps(PARAMETERS))


def is_format_1(recorded: dict[str, Any]) -> bool:
    """Whether a manifest or a model with these parameters has only the first release's prints and filters."""
    return recorded == format1.RECORDED


def can_be_searched(recorded: dict[str, Any]) -> bool:
    """Whether the default prints of a manifest or a model with these parameters mean what today's mean."""
    today = current_parameters()["prints"]
    if is_format_1(recorded):  # its graphs are no longer read, so its embedding does not matter
        return all(today[name].items() <= format1.PARAMETERS["prints"][name].items() for name in _PRINTS_OF_FORMAT_1)
    return recorded.get("prints") == today


def current_version(print_name: str) -> int | None:
    """The version of an extra print, or None for one that only another release knows."""
    try:
        return extra_print(print_name).version
    except UsageError:
        return None


def extra_facts(print_name: str) -> dict[str, Any]:
    """What the part of an extra print records of how it was made."""
    parameters = current_parameters()["extra_prints"].get(print_name.partition("-")[0])
    return {"print": print_name, "version": current_version(print_name), "parameters": parameters}


def is_current(extra: Part) -> bool:
    """Whether an extra print was made as today. Any other counts as absent."""
    name = extra.facts["print"]
    stored = {"parameters": format1.PARAMETERS["extra_prints"].get(name.partition("-")[0])} | extra.facts
    return all(stored.get(key, 0) == value for key, value in extra_facts(name).items())
