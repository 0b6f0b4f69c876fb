"""Which tracks are one song, and which of them to name.

A library may hold the same audio several times: in another encoding, a remaster, an edit, a compilation or a mix.
These count as one song, with one line and one confidence.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from hashprint.fingerprint.params import BITS, FRAMES_PER_S
from hashprint.matching.query import Words
from hashprint.util.titles import is_same_piece
from index.collection.naming import is_placeholder
from index.results import IndexedTrack
from index.search import budgets
from index.search.finding import Finding
from index.search.judge import Reading
from index.search.searcher import OpenIndex, Searcher

MIX_FACTOR = 1.5  # a track this much longer than another with the same audio holds more than that song
LIKELY_LOG_ODDS = 2.0

_COMPARED_FRAMES, _EVERY_FRAMES = 16 * FRAMES_PER_S, 8
_LEAST_AGREEMENT = 0.55  # 0 is chance and 1 a perfect copy; other music with the same chords stays under 0.4
_COMPILATION = re.compile(r"\b(various|v\.?a|compilations?|greatest hits|best of|hits|mixed|сборник)\b", re.IGNORECASE)
_EXCERPT = re.compile(r"\b(preview|sample|snippet|excerpt|ringtone|teaser)s?\b", re.IGNORECASE)
_SHORTEST_SONG_S, _LONGEST_EXCERPT_S = 15.0, 95.0


class SharedAudio:
    """Compares tracks by their own prints. It keeps the results, since every stage asks about the same tracks."""

    def __init__(self, searcher: Searcher) -> None:
        self._searcher = searcher
        self._known: dict[tuple[int, int, int], bool] = {}

    def group(self, starts_s: Mapping[int, float], count: int) -> dict[int, list[int]]:
        """The first `count` distinct songs, each with its copies. `starts_s` has a place in each track, best first."""
        waiting, songs = list(starts_s), dict[int, list[int]]()
        while waiting and len(songs) < count:
            best = waiting.pop(0)
            # The copies of a runner-up matter only if they would be listed.
            songs[best] = self._holders(best, starts_s[best], waiting[: count - len(songs)] if songs else waiting)
            waiting = [other for other in waiting if other not in songs[best]]
        return songs

    def _holders(self, position: int, start_s: float, others: list[int]) -> list[int]:
        """Those of `others` that contain, anywhere, what the track at `position` has from `start_s` on."""
        frame = max(0, int(start_s * FRAMES_PER_S))
        place = frame // _COMPARED_FRAMES
        if new := [other for other in others if (position, place, other) not in self._known]:
            prints = self._searcher.prints(position)
            first = max(0, min(frame, len(prints) - _COMPARED_FRAMES))
            sample = prints[first : first + _COMPARED_FRAMES : _EVERY_FRAMES]
            words = Words(sample[sample != 0], np.flatnonzero(sample) * _EVERY_FRAMES)
            agreement = self._searcher.scan_prints(np.array(new), words)[0] / np.sqrt(BITS * max(len(words.prints), 1))
            for other, agrees in zip(new, agreement >= _LEAST_AGREEMENT, strict=True):
                self._known[position, place, other] = bool(agrees)
        return [other for other in others if self._known[position, place, other]]


@dataclass(frozen=True)
class Merged:
    findings: tuple[Finding, ...]  # each source's best for each song, at the position of the song's likeliest track
    holders: Mapping[int, Sequence[Reading]]  # by that position: the readings of the tracks that the clip fits


def merge(generation: OpenIndex, shared_audio: SharedAudio, readings: Sequence[Reading]) -> Merged:
    """The findings with copies made one, so that they do not share a confidence. `readings` come likeliest first."""
    best = {each.finding.position: each for each in reversed(readings)}
    starts_s = {each.finding.position: best[each.finding.position].finding.in_track_s for each in readings}
    songs = shared_audio.group(starts_s, budgets.LISTED)
    song_of = {copy: song for song, copies in songs.items() for copy in copies}
    # A DJ changes a song's speed, so its prints differ from the mix's. But the clip is a recording of both.
    likely = [each for each in songs if best[each].kind == "recording" and best[each].log_odds > LIKELY_LOG_ODDS]
    for other in likely[1:]:
        shorter, mix = sorted(map(generation.file_at, (likely[0], other)), key=lambda file: file.duration_s)
        if generation.may_be_mix(mix) and is_song_in(shorter, mix):
            song_of |= dict.fromkeys([other, *songs[other]], likely[0])
    findings: dict[tuple[int, str], Finding] = {}
    holders: dict[int, list[Reading]] = {}
    for reading in readings:
        position = reading.finding.position
        song = song_of.get(position, position)
        findings.setdefault((song, reading.finding.source), replace(reading.finding, position=song))
        # The audio that was compared may run on into a mix's next song, which the clip does not fit.
        if position == song or reading.log_odds > min(0, best[song].log_odds - LIKELY_LOG_ODDS):
            holders.setdefault(song, []).append(reading)
    return Merged(tuple(findings.values()), holders)


def song_among(generation: OpenIndex, tracks: Sequence[IndexedTrack]) -> IndexedTrack:
    """The track to name, of those with the same audio. It is the first, unless that is a mix or a lesser copy."""
    named = tracks[0]
    for other in tracks[1:]:
        is_copy = abs(named.duration_s - other.duration_s) < 1  # of equal copies, every search names the same one
        is_as_long = max(named.duration_s, other.duration_s) < MIX_FACTOR * min(named.duration_s, other.duration_s)
        is_better = [*_flaws(generation, other), other.id] < [*_flaws(generation, named), is_copy * named.id]
        if is_song_in(other, named) or (is_as_long and is_better):
            named = other
    return named


def is_song_in(song: IndexedTrack, longer: IndexedTrack) -> bool:
    """Whether, of two tracks that share audio, the first is a song and the other a mix; not an edit and its source."""
    is_excerpt = song.duration_s < _LONGEST_EXCERPT_S and _EXCERPT.search(_labels(song))
    is_song = song.duration_s >= _SHORTEST_SONG_S and not is_excerpt and not is_same_piece(song.title, longer.title)
    return is_song and longer.duration_s >= MIX_FACTOR * song.duration_s


def _flaws(generation: OpenIndex, track: IndexedTrack) -> Iterator[bool]:
    """Reasons to name another copy, the strongest first."""
    yield is_placeholder(track.title)
    yield not track.artist
    yield bool(_COMPILATION.search(_labels(track).replace(track.title, "")))
    yield generation.file_of(track) != track  # one song of an album in one file
    yield not track.album


def _labels(track: IndexedTrack) -> str:
    return " ".join((track.title, track.album, *PurePath(track.path).parts[-3:])).replace("_", " ")
