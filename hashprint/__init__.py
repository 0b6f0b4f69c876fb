"""Signals, as functions from arrays to arrays. Only the names in `__all__` are public: see docs/python.md."""

import typing

from hashprint.errors import AudioError, BusyError, HashprintError, NoIndexError, UsageError
from hashprint.util import lazy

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
    from hashprint.series import PrintMatch, learn_filters, make_prints, match_prints
else:
    __getattr__ = lazy.on_first_use(__all__, "hashprint.series")
