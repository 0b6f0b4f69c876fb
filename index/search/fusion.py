"""Joins what the searches for a recording, a performance and a melody found into one list of matches."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from hashprint.matching.shifts import Shift
from index.results import IndexedTrack, Kind, RankedMatch
from index.search.dedupe import Deduplicator
from index.search.searcher import OpenIndex
from index.search.songs import in_song, is_song_in, piece, song_among

_LEAST_LOG_ODDS_FOR_COPIES = -1.0  # locating takes time, and nobody asks what else holds an unlikely track
_SURE_LOG_ODDS = 2.0


@dataclass(frozen=True)
class Location:
    """Where and how a part of the clip fits a track."""

    kind: Kind
    in_clip_s: float
    in_track_s: float
    shift: Shift


@dataclass(frozen=True)
class Proposal:
    position: int
    log_odds: float  # against "none of them"
    locate: Callable[[], Location]  # it takes time, so only the listed tracks are located
    copies: Mapping[int, Callable[[], Location]] = field(default_factory=dict)  # with the same audio, by position


def fuse(
    generation: OpenIndex, proposals: Iterable[Proposal], count: int, clip_s: float = 10.0
) -> tuple[RankedMatch, ...]:
    """The `count` likeliest songs. The searches explain a clip in different ways, so a track's odds add up."""
    by_track = defaultdict(list)
    for proposal in sorted(proposals, key=lambda proposal: -proposal.log_odds):
        by_track[proposal.position].append(proposal)
    odds = {position: np.logaddexp.reduce([each.log_odds for each in own]) for position, own in by_track.items()}

    def match_at(position: int, locate: Callable[[], Location]) -> RankedMatch:
        return in_song(generation, _match(_file_at(generation, position), locate()), clip_s)

    @cache
    def own_match(position: int) -> RankedMatch:
        return match_at(position, by_track[position][0].locate)

    listed: dict[int, RankedMatch] = {}
    deduplicator = Deduplicator(generation.searcher)
    while (waiting := [position for position in odds if position not in listed]) and len(listed) < count:
        waiting.sort(key=lambda position: -odds[position])
        match = own_match(best := waiting.pop(0))
        copies = set[int]()
        if any(len(own) > 1 for own in by_track.values()) or match.kind != "recording":
            copies = deduplicator.copies_among(waiting, best, match.track.start_s + match.heard_in_track_s)
        # A DJ changes a song's speed, so its prints differ from the mix's. But the clip is surely a recording of both.
        sure = [other for other in waiting if odds[other] > _SURE_LOG_ODDS]
        copies |= {other for other in sure if _are_song_and_mix(generation, match, own_match(other))}
        holders = {best: match}
        if odds[best] > _LEAST_LOG_ODDS_FOR_COPIES:
            holders |= {other: own_match(other) for other in waiting if other in copies and odds[other] > 0}
            known = {copy: locate for own in by_track[best] for copy, locate in own.copies.items()}
            holders |= {copy: match_at(copy, locate) for copy, locate in known.items() if copy not in listed}
        listed[best] = _one_of(generation, list(holders.values()))
        for copy in copies.union(holders) - {best}:
            odds.pop(copy, None)
    titles = {position: _file_at(generation, position).title for position in odds}
    titles |= {position: match.track.title for position, match in listed.items()}
    matches = []
    for position, match in listed.items():
        # Two versions of one piece are both right for a third, and must not share its confidence.
        same = piece(titles[position]) if match.kind != "recording" and odds[position] > _SURE_LOG_ODDS else None
        rivals = [odds[other] for other in odds if other != position and piece(titles[other]) != same]
        confidence = float(np.exp(odds[position] - np.logaddexp.reduce([0, odds[position], *rivals])))
        matches.append(replace(match, confidence=confidence))
    return tuple(sorted(matches, key=lambda match: -match.confidence))


def _file_at(generation: OpenIndex, position: int) -> IndexedTrack:
    return generation.track(int(generation.searcher.ids[position]))


def _match(file: IndexedTrack, place: Location) -> RankedMatch:
    tempo, pitch_semitones = place.shift
    offset_s = max(0.0, place.in_track_s - place.in_clip_s * tempo)
    return RankedMatch(file, offset_s, 0.0, pitch_semitones, tempo, place.in_clip_s, place.in_track_s, place.kind)


def _are_song_and_mix(generation: OpenIndex, one: RankedMatch, other: RankedMatch) -> bool:
    song, mix = sorted((generation.file_of(each.track) for each in (one, other)), key=lambda file: file.duration_s)
    return one.kind == other.kind == "recording" and generation.may_be_mix(mix) and is_song_in(song, mix)


def _one_of(generation: OpenIndex, holders: Sequence[RankedMatch]) -> RankedMatch:
    """The match with the song, and the other holders of its audio under `also`. The first fits the clip best."""
    by_track = {each.track: each for each in holders if each.kind == holders[0].kind}
    song = song_among(generation, list(by_track))
    return replace(by_track[song], also=tuple(track for track in by_track if track != song))
