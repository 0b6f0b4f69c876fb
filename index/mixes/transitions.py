"""Where one track takes over from another: where the bass is swapped, or else at the middle of the fade.

Each second is scored as that moment, from the tracks' shares by band and from the mix's own self-similarity.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median

import numpy as np
from numpy.typing import NDArray

from hashprint.mixes.boundaries import Boundary, change_chances
from hashprint.mixes.tiles import TILE_S, Tiles
from index.mixes.presence import Presence

Curve = NDArray[np.float64]

_LONGEST_HALF_S = 50  # of an overlap
_NEAR_S = 10
_SWAP_S, _SLOW_S = 4, 16
_LONGEST_CUT_S = 8
_SPREAD_S, _SPREAD = 6.0, 0.2  # of the takeover round the middle of the fade: seconds, plus a share of its length
_LEAST_CHANCE = 1e-3  # self-similarity may miss a change altogether
_USUAL_SWAP = 0.35
_REACH_S = 12
_DOUBT = 0.02  # that the tracks were followed rightly at all

# benchmarks/fit/transitions.py fits these again.
MIDDLE = 0.45  # of a plain fade, in the span in which both tracks are heard: a quiet opening is heard late
# Log odds between two known tracks, and beside an unknown one.
WEIGHTS = {
    "bass_swap": (3.5, 5.4),
    "bass_rise": (1.4, 2.8),
    "unheard": (0.4, 1.0),
    "off_middle": (2.5, 1.0),
    "sound": (0.7, 1.0),
}


@dataclass(frozen=True)
class Transition:
    """From one track to the next. One of the two may be unknown."""

    outgoing: Presence | None
    incoming: Presence | None
    changes: Curve  # by self-similarity, the chance that a track ends at each gap between tiles

    def takeover(self, *, by_bass: bool) -> Boundary:
        # In a plain fade, the point of equal loudness depends more on the music than the middle does.
        middle_s, change_s = float(np.interp(MIDDLE, (0, 1), self.plain_fade_s)), float(self.times_s[self._change])
        time_s = middle_s if not by_bass and abs(change_s - middle_s) < _REACH_S else change_s
        near = float(self._chances[np.abs(self.times_s - time_s) <= _NEAR_S].sum())
        return Boundary(time_s, near * (1 - _DOUBT))

    @property
    def swap(self) -> float:
        """How much more abruptly the bass changes hands than the rest does, up to 1."""
        rises = self._rises(_SWAP_S)[self._change] / sum(track.clarity for track, _ in self._sides)
        return float(rises[0] - rises[1:].mean())

    @cached_property
    def fade_s(self) -> tuple[float, float]:
        """The start and end of the span in which both tracks can be heard, or neither."""
        if self.outgoing and self.incoming:
            one_s, other_s = self.incoming.play.start_s, self.outgoing.play.end_s
            return min(one_s, other_s), max(one_s, other_s)
        play = self._sides[0][0].play
        return (play.start_s, play.start_s + play.rise_s) if self.incoming else (play.end_s - play.fall_s, play.end_s)

    @property
    def plain_fade_s(self) -> tuple[float, float]:
        """The same, for tracks that are not beat-matched. Their faintest agreement can then be trusted."""
        if self.outgoing and self.incoming:
            one_s, other_s = self.incoming.followed_s[0], self.outgoing.followed_s[1]
            return min(one_s, other_s), max(one_s, other_s)
        return self.fade_s

    @cached_property
    def times_s(self) -> NDArray[np.int64]:
        """The seconds at which it may happen."""
        before_s, after_s = (
            min(_LONGEST_HALF_S, track.play.duration_s / 3) if track else _LONGEST_HALF_S
            for track in (self.outgoing, self.incoming)
        )
        last_s = min(self.fade_s[1] + after_s, len(self.changes) * TILE_S)
        return np.arange(max(math.floor(self.fade_s[0] - before_s), 0), math.ceil(last_s) + 1)

    def terms(self) -> dict[str, Curve]:
        """For each of `times_s`, the terms of its score."""
        first_s, last_s = self.fade_s
        off_middle = (self.times_s - (first_s + last_s) / 2) / (_SPREAD_S + _SPREAD * (last_s - first_s))
        unheard_s = [
            (track.play.start_s - self.times_s if sign > 0 else self.times_s - track.play.end_s).clip(0)
            for track, sign in self._sides
        ]
        sound = np.interp(self.times_s, np.arange(len(self.changes)) * TILE_S, self.changes)
        return {
            "bass_swap": self._rises(_SWAP_S)[:, 0],
            "bass_rise": self._rises(_SLOW_S)[:, 0],
            "unheard": -np.log1p(np.divide(unheard_s, _SWAP_S)).sum(axis=0),
            "off_middle": -np.log1p(off_middle**2),
            "sound": np.log(sound + _LEAST_CHANCE),
        }

    @property
    def _sides(self) -> list[tuple[Presence, int]]:
        return [(track, sign) for track, sign in ((self.outgoing, -1), (self.incoming, 1)) if track]

    def _rises(self, span_s: int) -> Curve:
        """(times, bands): the incoming track's lead in regression weight after each time, less that before it."""
        first_s, last_s = self.times_s[0] - span_s, self.times_s[-1] + span_s
        lead = np.sum([sign * track.between(first_s, last_s) * track.clarity for track, sign in self._sides], axis=0)
        sums = np.cumsum(np.pad(lead, [(1, 0), (0, 0)]), axis=0, dtype=float)
        return (sums[2 * span_s :] - 2 * sums[span_s:-span_s] + sums[: -2 * span_s]) / span_s

    @cached_property
    def _chances(self) -> Curve:
        column = 2 - len(self._sides)
        scores = np.sum([WEIGHTS[name][column] * term for name, term in self.terms().items()], axis=0)
        chances = np.exp(scores - scores.max())
        return np.asarray(chances / chances.sum())

    @cached_property
    def _change(self) -> int:
        return int(np.searchsorted(np.cumsum(self._chances), 0.5))


def sound_changes(tiles: Tiles, tracks: Sequence[Presence]) -> Curve:
    """What a `Transition` needs of self-similarity. With no known track, none is ever made."""
    return change_chances(tiles, median(track.play.duration_s for track in tracks)) if tracks else np.zeros(1)


def swaps_bass(tracks: Sequence[Presence], changes: Curve) -> bool:
    """Whether this DJ swaps the bass in overlaps. One transition cannot tell: a bass line may just happen to start."""
    swaps = [
        Transition(outgoing, incoming, changes).swap
        for outgoing, incoming in pairwise(tracks)
        if outgoing.play.end_s - incoming.play.start_s > _LONGEST_CUT_S
    ]
    return not swaps or median(swaps) > _USUAL_SWAP
