"""From a place in a file to the song that plays there, and which to name of several tracks that hold one audio."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

from index.results import IndexedTrack, RankedMatch
from index.search.searcher import OpenIndex

MIX_FACTOR = 1.5  # a track this much longer than another with the same audio holds more than that song

_VERSION_NOTE = re.compile(r"\s*(\(.*|\[.*| - .*)")  # as in "Title (Live)" and "Title - 2011 Remaster"
_COMPILATION = re.compile(r"\b(various|v\.?a|compilations?|greatest hits|best of|hits|mixed|сборник)\b", re.IGNORECASE)
_EXCERPT = re.compile(r"\b(preview|sample|snippet|excerpt|ringtone|teaser)s?\b", re.IGNORECASE)
_SHORTEST_SONG_S = 15.0
_LONGEST_EXCERPT_S = 95.0
_HEARD_S = 10.0  # about what is compared of a long clip


def in_song(generation: OpenIndex, match: RankedMatch, clip_s: float) -> RankedMatch:
    """A match with a whole file, as one with the song that has most of what was heard."""
    heard_s = min(clip_s - match.heard_in_clip_s, _HEARD_S) * match.tempo
    song = generation.song_at(match.track, match.heard_in_track_s + heard_s / 2)
    offset_s, heard_in_track_s = max(0.0, match.offset_s - song.start_s), match.heard_in_track_s - song.start_s
    return replace(match, track=song, offset_s=offset_s, heard_in_track_s=heard_in_track_s)


def song_among(generation: OpenIndex, tracks: Sequence[IndexedTrack]) -> IndexedTrack:
    """The track to name, of those that hold the same audio. It is the first, unless that is a mix or a compilation."""
    named = tracks[0]
    for other in tracks[1:]:
        is_as_long = max(named.duration_s, other.duration_s) < MIX_FACTOR * min(named.duration_s, other.duration_s)
        is_more_original = _borrowing(generation, other) < _borrowing(generation, named)
        if is_song_in(other, named) or (is_as_long and is_more_original):
            named = other
    return named


def is_song_in(song: IndexedTrack, longer: IndexedTrack) -> bool:
    """Whether, of two tracks that share audio, the first is a song and the other a mix; not an edit and its source."""
    is_excerpt = song.duration_s < _LONGEST_EXCERPT_S and _EXCERPT.search(_labels(song))
    is_song = song.duration_s >= _SHORTEST_SONG_S and not is_excerpt and piece(song.title) != piece(longer.title)
    return is_song and longer.duration_s >= MIX_FACTOR * song.duration_s


def piece(title: str) -> str:
    """The title without any note on the version."""
    return (_VERSION_NOTE.sub("", title) or title).casefold()


def _borrowing(generation: OpenIndex, track: IndexedTrack) -> tuple[bool, bool]:
    """Signs that the track is not the song's own release, the stronger first."""
    return bool(_COMPILATION.search(_labels(track).replace(track.title, ""))), generation.file_of(track) != track


def _labels(track: IndexedTrack) -> str:
    return " ".join((track.title, track.album, *PurePath(track.path).parts[-3:])).replace("_", " ")
