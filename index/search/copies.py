"""Which to name of several tracks that hold the same audio."""

from dataclasses import replace

from index.collection.naming import is_placeholder
from index.results import IndexedTrack, RankedMatch

_SAME_LENGTH_S = 3.0  # copies differ by the silence at their ends


def with_tagged_copy(match: RankedMatch) -> RankedMatch:
    """The match under the best named copy of its track: "Mira – North" rather than "Track 02". The rest is `also`."""
    holders = (match.track, *match.also)
    copies = (track for track in holders if abs(track.duration_s - match.track.duration_s) < _SAME_LENGTH_S)
    named = max(copies, key=_name_quality)
    return replace(match, track=named, also=tuple(track for track in holders if track != named))


def _name_quality(track: IndexedTrack) -> tuple[bool, bool]:
    """Whether the track has a real title, and whether it has an artist."""
    return not is_placeholder(track.title), bool(track.artist)
