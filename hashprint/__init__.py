"""Signals, as functions from arrays to arrays. Only the names in `__all__` are public: see docs/python.md."""

import typing

from hashprint import _exports
from hashprint._errors import AudioError, BusyError, HashprintError, NoIndexError, UsageError

__all__ = [
    "AudioError",
    "BusyError",
    "HashprintError",
    "NoIndexError",
    "PrintMatch",
    "UsageError",
    "learn_filters",
    "make_prints",
    "match_prints",
]

if typing.TYPE_CHECKING:
    from hashprint._series import PrintMatch, learn_filters, make_prints, match_prints
else:
    __getattr__ = _exports.on_first_use(__all__, "hashprint._series")
