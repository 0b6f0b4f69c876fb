"""What is playing now, from searches of the last few seconds. `monitor --live` and the page both use it."""

from dataclasses import dataclass

from index.monitor.play import Play
from index.monitor.recent_matches import Confirmation, RecentMatches, TimedMatch, are_copies
from index.results import RankedMatch, SearchResult

_GONE_S = 15.0  # outlasts a rest in the music, or a toast
_FORGOTTEN_S = 40.0  # a track that is heard again after this long is a new play
_OPENING_S = 12.0
_SAME_PLACE_S = 1.0
_MOSTLY_PLAYED = 0.8


@dataclass
class _Started:
    play: Play  # as it was known at its start
    first: TimedMatch
    last_heard_s: float


class NowPlaying:
    """A play starts when two searches in a row match its track. It keeps the name under which it started."""

    def __init__(self) -> None:
        self._recent = RecentMatches(Confirmation())
        self._started: list[_Started] = []
        self._current: _Started | None = None
        self._heard_s = 0.0

    @property
    def play(self) -> Play | None:
        """The current play. It lasts through a short pause."""
        return self._current.play if self._current and self._heard_s <= self._current.last_heard_s + _GONE_S else None

    @property
    def is_heard(self) -> bool:
        """Whether the latest search matched the current play."""
        return self._current is not None and self._current.last_heard_s == self._heard_s

    def add(self, answer: SearchResult, heard_s: float) -> Play | None:
        """The play that starts with this answer, if one does. The searched window ends at `heard_s`."""
        self._heard_s, from_s = heard_s, heard_s - answer.clip_s
        self._started = [each for each in self._started if heard_s < each.last_heard_s + _FORGOTTEN_S]
        match = answer.matches[0] if answer.verdict == "match" else None
        earlier = self._recent.add(match, from_s)
        if not match:
            return None
        known = next((each for each in reversed(self._started) if are_copies(each.first.match, match)), None)
        if earlier and (not known or _starts_again(known.first, earlier, TimedMatch(match, from_s))):
            self._current = _Started(_play_of(earlier, match, heard_s, answer.clip_s), earlier, heard_s)
            self._started.append(self._current)
            return self._current.play
        if known:
            known.last_heard_s = heard_s
            self._current = known if earlier else self._current
        return None


def _starts_again(first: TimedMatch, earlier: TimedMatch, now: TimedMatch) -> bool:
    """Whether the track has run its length and is at its opening once more, as an advert often is."""
    has_run = now.origin_s - first.origin_s > _MOSTLY_PLAYED * now.match.track.duration_s / now.match.tempo
    return has_run and abs(now.origin_s - earlier.origin_s) < _SAME_PLACE_S and now.match.offset_s < _OPENING_S


def _play_of(first: TimedMatch, second: RankedMatch, heard_s: float, window_s: float) -> Play:
    is_from_its_start = first.origin_s > first.from_s - window_s
    start_s = max(0.0, first.origin_s if is_from_its_start else first.from_s)
    offset_s = max(0.0, (start_s - first.origin_s) * second.tempo)
    confidence = max(first.match.confidence, second.confidence)
    return Play(second.track, start_s, heard_s, offset_s, confidence, second.tempo, second.pitch_semitones)
