"""Confirming a match by an earlier one. Among hundreds of searches, one may name a track by chance; two seldom do."""

import math
from dataclasses import dataclass

from index.results import MATCH_CONFIDENCE, RankedMatch

_COPY_LENGTH_RATIO = 1.5  # a holder that is longer than this is a mix or an album, and not a copy of the song


@dataclass(frozen=True)
class TimedMatch:
    match: RankedMatch
    from_s: float  # where in the recording the searched window starts

    @property
    def origin_s(self) -> float:
        """When the track would have begun, had it been played from its very start."""
        return self.from_s + self.match.heard_in_clip_s - self.match.heard_in_track_s / self.match.tempo


@dataclass(frozen=True)
class Confirmation:
    """What two searches must have found for the first to confirm the second."""

    first_confidence: float = MATCH_CONFIDENCE
    second_confidence: float = MATCH_CONFIDENCE
    within_s: float = math.inf
    in_a_row: bool = True


class RecentMatches:
    def __init__(self, needed: Confirmation) -> None:
        self._needed = needed
        self._recent: list[TimedMatch] = []

    def add(self, match: RankedMatch | None, from_s: float) -> TimedMatch | None:
        """The earlier match that confirms this one, if any. Give it every search's best match, in order."""
        needed = self._needed
        recent = [earlier for earlier in self._recent if from_s - earlier.from_s < needed.within_s]
        self._recent = [] if needed.in_a_row else list(recent)
        if match and match.confidence >= needed.first_confidence:
            self._recent.append(TimedMatch(match, from_s))
        if not match or match.confidence < needed.second_confidence:
            return None
        return next((earlier for earlier in reversed(recent) if are_copies(earlier.match, match)), None)


def are_copies(one: RankedMatch, other: RankedMatch) -> bool:
    """Whether the two name one track, or two copies of it. A search may put either copy first."""
    shorter_s, longer_s = sorted((one.track.duration_s, other.track.duration_s))
    share_audio = one.track in other.also or other.track in one.also
    return one.track.id == other.track.id or (share_audio and longer_s < _COPY_LENGTH_RATIO * shorter_s)
