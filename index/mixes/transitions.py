"""Where one track takes over from another: where the bass is swapped, or else at the middle of the fade."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

import numpy as np
from numpy.typing import NDArray

from hashprint.mixes.boundaries import Boundary
from index.mixes.presence import Presence

_LONGEST_HALF_S = 50  # of an overlap
_NEAR_S = 10
_SWAP_S = 4
_LONGEST_CUT_S = 8
# Chosen on the mixes that `benchmarks/club_mixes.py --seed 100 --mixes 6` measures, and on plain crossfades.
_BAND_ODDS = np.array([4.0, 0.2, 0.2])  # log-odds for each second and unit of regression weight
_SPREAD_S, _SPREAD = 6.0, 0.2  # of the takeover round the middle of the fade: seconds, plus a share of its length
_USUAL_SWAP = 0.35
_REACH_S = 12
_DOUBT, _DOUBT_ALONE = 0.03, 0.15  # the second is for a transition from or to an unknown track


@dataclass(frozen=True)
class _Transition:
    times_s: NDArray[np.int64]
    chances: NDArray[np.float64]  # that the incoming track gains the upper hand then
    middle_s: float  # of the span in which both can be heard
    fade_s: float
    change_s: float
    swap: float  # how much more abruptly the bass changes there than the rest does, up to 1


def swaps_bass(tracks: Sequence[Presence]) -> bool:
    """Whether this DJ swaps the bass in overlaps. One transition cannot tell: a bass line may just happen to start."""
    transitions = [_transition(*pair) for pair in pairwise(tracks) if pair[1].play.start_s < pair[0].play.end_s]
    swaps = [transition.swap for transition in transitions if transition.fade_s > _LONGEST_CUT_S]
    return not swaps or median(swaps) > _USUAL_SWAP


def takeover(outgoing: Presence | None, incoming: Presence | None, *, by_bass: bool) -> Boundary:
    """Where the incoming track takes over. One of the two may be unknown."""
    found = _transition(outgoing, incoming)
    # In a plain fade, the point of equal loudness depends more on the music than the middle does.
    is_fade = not by_bass and abs(found.change_s - found.middle_s) < _REACH_S
    time_s = found.middle_s if is_fade else found.change_s
    tempered = np.sqrt(found.chances)  # neighbouring seconds err together
    near = float(tempered[np.abs(found.times_s - time_s) <= _NEAR_S].sum() / tempered.sum())
    return Boundary(time_s, near * (1 - (_DOUBT if outgoing and incoming else _DOUBT_ALONE)))


def _transition(outgoing: Presence | None, incoming: Presence | None) -> _Transition:
    first_s, last_s, middle_s, fade_s = _overlap(outgoing, incoming)
    lead, whole = np.zeros((last_s - first_s, len(_BAND_ODDS))), np.zeros(len(_BAND_ODDS))
    for track, sign in ((outgoing, -1), (incoming, 1)):
        if track:
            lead += sign * (track.between(first_s, last_s) - 0.5) * track.clarity
            whole += track.clarity
    times_s = np.arange(first_s, last_s + 1)
    scores = -np.cumsum(np.append(0, lead @ _BAND_ODDS))
    scores -= 2 * np.log1p(((times_s - middle_s) / (_SPREAD_S + _SPREAD * fade_s)) ** 2)
    chances = np.exp(scores - scores.max())
    chances /= chances.sum()
    at = int(np.searchsorted(np.cumsum(chances), 0.5))
    rises = (lead[at : at + _SWAP_S].sum(axis=0) - lead[max(at - _SWAP_S, 0) : at].sum(axis=0)) / _SWAP_S / whole
    return _Transition(times_s, chances, middle_s, fade_s, float(times_s[at]), float(rises[0] - rises[1:].mean()))


def _overlap(outgoing: Presence | None, incoming: Presence | None) -> tuple[int, int, float, float]:
    """The first and last second in which to look, then the middle and the length of the fade."""
    if outgoing and incoming:
        one_s, other_s = incoming.play.start_s, outgoing.play.end_s
    elif incoming:
        one_s, other_s = incoming.play.start_s, incoming.play.start_s + incoming.play.rise_s
    else:
        assert outgoing
        one_s, other_s = outgoing.play.end_s - outgoing.play.fall_s, outgoing.play.end_s
    first_s, last_s = sorted((one_s, other_s))
    middle_s, fade_s = (first_s + last_s) / 2, last_s - first_s
    first_s -= min(_LONGEST_HALF_S, outgoing.play.duration_s / 3) if outgoing else _NEAR_S
    last_s += min(_LONGEST_HALF_S, incoming.play.duration_s / 3) if incoming else _NEAR_S
    return math.floor(first_s), math.ceil(last_s), middle_s, fade_s
