"""The collection, and the search over it. Only the names in `__all__` are public: see docs/python.md."""

import typing

from hashprint import _exports

__all__ = ["Answer", "Library", "Match", "Segment", "Track", "Update", "segment"]

if typing.TYPE_CHECKING:
    from index._public import Answer, Library, Match, Segment, Track, Update, segment
else:
    __getattr__ = _exports.on_first_use(__all__, "index._public")
