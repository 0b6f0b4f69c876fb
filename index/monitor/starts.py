"""Telling of each play as it starts. Following a play needs sound from well ahead, so this searches on its own."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from hashprint.arrays import Samples
from hashprint.fingerprint.params import RATE_HZ
from index.monitor.play import Play
from index.results import RankedMatch
from index.search.identify import search

if TYPE_CHECKING:
    from index.search.searcher import OpenIndex

# The decoder gives 3 s at a time. A play fills half a window within 5.5 s, and the next search confirms it.
_WINDOW_S, _LEAST_STEP_S = 5, 2
_FORGOTTEN_S = 40.0  # a track that is heard again after this long is a new play
_OPENING_S = 12.0
_SAME_PLACE_S = 1.0
_MOSTLY_PLAYED = 0.8


@dataclass(frozen=True)
class _Sighting:
    match: RankedMatch
    from_s: float  # of the window that was searched

    @property
    def origin_s(self) -> float:
        """When the track would have begun, had it been played from its very start."""
        return self.from_s + self.match.heard_in_clip_s - self.match.heard_in_track_s / self.match.tempo


def telling_starts(
    generation: "OpenIndex", blocks: Iterable[Samples], tell: Callable[[Play], None]
) -> Iterator[Samples]:
    """The blocks, unchanged. `tell` gets each play that two searches in a row have named, as heard so far."""
    window, heard_s, searched_s = np.zeros(0, np.float32), 0.0, 0.0
    earlier: _Sighting | None = None
    playing: dict[int, tuple[float, float]] = {}  # by track: its origin, and when it was last heard
    for block in blocks:
        window, heard_s = np.concatenate([window, block])[-_WINDOW_S * RATE_HZ :], heard_s + len(block) / RATE_HZ
        if heard_s >= searched_s + _LEAST_STEP_S:
            answer, searched_s = search(generation, window, quick=True), heard_s
            now = _Sighting(answer.matches[0], heard_s - len(window) / RATE_HZ) if answer.verdict == "match" else None
            playing = {track: times for track, times in playing.items() if heard_s < times[1] + _FORGOTTEN_S}
            if now:
                track = now.match.track.id
                is_confirmed = earlier and earlier.match.track.id == track
                if (
                    earlier
                    and is_confirmed
                    and (track not in playing or _starts_again(playing[track][0], earlier, now))
                ):
                    playing[track] = earlier.origin_s, heard_s
                    tell(_play_of(earlier, now, heard_s))
                elif track in playing:
                    playing[track] = playing[track][0], heard_s
            earlier = now
        yield block


def _starts_again(origin_s: float, earlier: _Sighting, now: _Sighting) -> bool:
    """Whether the track has run its length and is at its opening once more, as an advert often is."""
    has_run = now.origin_s - origin_s > _MOSTLY_PLAYED * now.match.track.duration_s / now.match.tempo
    return has_run and abs(now.origin_s - earlier.origin_s) < _SAME_PLACE_S and now.match.offset_s < _OPENING_S


def _play_of(first: _Sighting, second: _Sighting, heard_s: float) -> Play:
    is_from_the_top = first.origin_s > first.from_s - _WINDOW_S
    start_s, match = max(0.0, first.origin_s if is_from_the_top else first.from_s), second.match
    offset_s = max(0.0, (start_s - first.origin_s) * match.tempo)
    confidence = max(first.match.confidence, match.confidence)
    return Play(match.track, start_s, heard_s, offset_s, confidence, match.tempo, match.pitch_semitones)
