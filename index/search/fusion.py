"""Joins what the searches for a recording, a performance and a melody found into one list of matches."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from hashprint.matching.shifts import Shift
from index.results import Kind, RankedMatch
from index.search.dedupe import Deduplicator
from index.search.searcher import OpenIndex

_VERSION_NOTE = re.compile(r"\s*(\(.*|\[.*| - .*)")  # as in "Title (Live)" and "Title - 2011 Remaster"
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


def fuse(generation: OpenIndex, proposals: Iterable[Proposal], count: int) -> tuple[RankedMatch, ...]:
    """The `count` likeliest songs. The searches explain a clip in different ways, so a track's odds add up."""
    by_track = defaultdict(list)
    for proposal in sorted(proposals, key=lambda proposal: -proposal.log_odds):
        by_track[proposal.position].append(proposal)
    odds = {position: np.logaddexp.reduce([each.log_odds for each in own]) for position, own in by_track.items()}
    listed: dict[int, Location] = {}
    deduplicator = Deduplicator(generation.searcher)
    while (waiting := [position for position in odds if position not in listed]) and len(listed) < count:
        best = max(waiting, key=odds.__getitem__)
        listed[best] = by_track[best][0].locate()
        waiting.remove(best)
        if any(len(own) > 1 for own in by_track.values()) or listed[best].kind != "recording":
            for copy in deduplicator.copies_among(waiting, best, listed[best].in_track_s):
                del odds[copy]
    tracks = {position: generation.track(int(generation.searcher.ids[position])) for position in odds}
    matches = []
    for position, place in listed.items():
        # Two versions of one piece are both right for a third, and must not share its confidence.
        piece = (
            _piece(tracks[position].title) if place.kind != "recording" and odds[position] > _SURE_LOG_ODDS else None
        )
        rivals = [odds[other] for other in odds if other != position and _piece(tracks[other].title) != piece]
        confidence = float(np.exp(odds[position] - np.logaddexp.reduce([0, odds[position], *rivals])))
        tempo, pitch_semitones = place.shift
        offset_s = max(0.0, place.in_track_s - place.in_clip_s * tempo)
        heard = place.in_clip_s, place.in_track_s
        matches.append(RankedMatch(tracks[position], offset_s, confidence, pitch_semitones, tempo, *heard, place.kind))
    return tuple(sorted(matches, key=lambda match: -match.confidence))


def _piece(title: str) -> str:
    return (_VERSION_NOTE.sub("", title) or title).casefold()
