"""What `index` promises to other programs: a thin shell, so that everything behind it may change."""

from index.api.library import Library, segment
from index.api.results import Answer, Match, Segment, Track, Update

__all__ = ["Answer", "Library", "Match", "Segment", "Track", "Update", "segment"]
