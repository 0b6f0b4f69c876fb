"""The collection, and the search over it. Only the names in `__all__` are public: see docs/python.md."""

import typing

from hashprint.util import lazy

__all__ = ["Answer", "Library", "Match", "Segment", "Track", "Update", "segment"]

if typing.TYPE_CHECKING:
    from index.api import Answer, Library, Match, Segment, Track, Update, segment
else:
    __getattr__ = lazy.on_first_use(dict.fromkeys(__all__, "index.api"))
