"""Where tracks change, by self-similarity alone."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features
from hashprint.mixes.costs import FORBIDDEN, Curve, boundary_terms, track_terms, weighted
from hashprint.mixes.lengths import LONGEST_S, SHORTEST_S, Lengths
from hashprint.mixes.tiles import TILE_S, Tiles
from hashprint.mixes.viterbi import Problem, best_cut, log_evidence, posterior

_WIDEST_BAND_TILES = 400  # longer tracks are cut on coarser tiles, so memory stays linear in the mix's length
_TYPICAL_LENGTHS_S = (100, 140, 200, 280, 400)
_USUAL_LENGTH_S = 280
_LENGTH_SPREAD = 0.3  # of the logarithm, within one mix
_HINT_SPREAD_S = 15.0
_CORRIDOR_TRACKS = 16
# The outgoing track masks the incoming one until after the fade's middle. benchmarks/fit/boundaries.py fits this again.
_LATENESS_S = 1.5
_NEAR_TILES = 3  # about 10 s, which is how far people differ


@dataclass(frozen=True)
class Boundary:
    time_s: float
    confidence: float  # the chance that the true one is within about 10 s


@dataclass(frozen=True)
class Guidance:
    count: int | None = None
    lengths: Lengths = field(default_factory=Lengths)
    hints_s: Mapping[int, float] = field(default_factory=dict)  # about when track number k, from 0, starts
    joins: Sequence[int] = ()  # tiles that are known to start a track


def find_boundaries(tiles: Tiles, guidance: Guidance) -> list[Boundary]:
    """The boundaries in order of time, without `guidance.joins`. A given count needs two tiles for each track."""
    if guidance.count == len(guidance.joins) + 1:
        return []
    factor = math.ceil(min(guidance.lengths.longest_s / TILE_S, len(tiles)) / _WIDEST_BAND_TILES)
    if guidance.count and guidance.count * factor * 2 > len(tiles):
        factor = max(len(tiles) // (2 * guidance.count), 1)
    gaps, chances = _cut(tiles.pooled(factor), factor, guidance)
    sharpness = weighted(boundary_terms(tiles)) if factor > 1 else None
    joins = {round(join / factor) for join in guidance.joins}
    boundaries = []
    for previous, gap, following in zip([0, *gaps], gaps, [*gaps[1:], len(chances) - 1], strict=False):
        if gap in joins:
            continue
        reach = min(_NEAR_TILES + 1, (gap - previous - 1) // 2, (following - gap - 1) // 2)
        near = np.arange(gap - reach, gap + reach + 1)
        place = float(np.average(near, weights=chances[near] + 1e-12)) * factor
        if sharpness is not None:
            finer = np.arange(max(round(place) - factor, 1), min(round(place) + factor + 1, len(tiles)))
            place = float(finer[sharpness[finer].argmax()])
        confidence = float(chances[near[np.abs(near - gap) <= _NEAR_TILES]].sum())
        boundaries.append(Boundary(place * TILE_S - _LATENESS_S, min(confidence, 1.0)))
    return boundaries


def change_chances(tiles: Tiles, typical_s: float) -> NDArray[np.float64]:
    """(tiles + 1,): the chance that a track ends at each gap, if tracks last about that long. 0 at the mix's ends."""
    longest_tiles = min(math.ceil(LONGEST_S / TILE_S), len(tiles))
    tracks = weighted(track_terms(tiles, longest_tiles))
    tracks += _length_prior(np.arange(longest_tiles + 1).clip(1) * TILE_S, typical_s)
    _forbid(tracks, int(SHORTEST_S / TILE_S), [0, len(tiles)])
    chances = posterior(Problem(tracks, weighted(boundary_terms(tiles))[None]))
    chances[[0, -1]] = 0
    return chances


def _cut(tiles: Tiles, factor: int, guidance: Guidance) -> tuple[list[int], NDArray[np.float64]]:
    tile_s = factor * TILE_S
    longest_tiles = min(math.ceil(guidance.lengths.longest_s / tile_s), len(tiles))
    tracks = weighted(track_terms(tiles, longest_tiles))
    joins = sorted({0, len(tiles), *(round(join / factor) for join in guidance.joins)})
    _forbid(tracks, int(guidance.lengths.shortest_s / tile_s), joins)
    curve = weighted(boundary_terms(tiles))
    lengths_s = np.arange(longest_tiles + 1).clip(1) * tile_s
    if guidance.count:
        tracks += _length_prior(lengths_s, len(tiles) * tile_s / guidance.count)
        problem = Problem(tracks, _counted(tracks, curve, guidance, tile_s))
    else:
        problem = _with_likeliest_length(tracks, curve, lengths_s, guidance.lengths)
    gaps = best_cut(problem)
    if gaps is None and (longest_tiles < len(tiles) or guidance.lengths.shortest_s > tile_s):
        # The joins, or rounding to tiles, left no cut within the limits.
        wider = Lengths(guidance.lengths.shortest_s / 1.5, guidance.lengths.longest_s * 1.5)
        return _cut(tiles, factor, replace(guidance, lengths=wider))
    return gaps or [], posterior(problem)


def _forbid(tracks: Features, shortest_tiles: int, joins: Sequence[int]) -> None:
    """No track is too short or runs across a join, but the whole of a short stretch between joins may be one."""
    lengths = np.arange(tracks.shape[1])
    for first, last in pairwise(joins):
        room = np.arange(1, last - first + 1)[:, None]
        allowed = (lengths >= max(min(shortest_tiles, last - first), 1)) & (lengths <= room)
        tracks[first + 1 : last + 1][~allowed] = FORBIDDEN


def _length_prior(lengths_s: NDArray[np.floating], typical_s: float) -> NDArray[np.float32]:
    """Student's t on the logarithm: most tracks are near the typical length, yet a jingle or an epic can be found."""
    distance = np.log(lengths_s / typical_s) / _LENGTH_SPREAD
    return (-3.5 * np.log1p(distance**2 / 6) - np.log(lengths_s / _USUAL_LENGTH_S)).astype(np.float32)


def _with_likeliest_length(tracks: Features, curve: Curve, lengths_s: NDArray[np.floating], limits: Lengths) -> Problem:
    """The problem whose typical track length explains the mix best: DJs change tracks at very different rates."""

    def problem(typical_s: float) -> Problem:
        return Problem(tracks + _length_prior(lengths_s, typical_s), curve[None])

    def plausibility(typical_s: float) -> float:
        return log_evidence(problem(typical_s)) - 2 * math.log(typical_s / _USUAL_LENGTH_S) ** 2

    choices_s = np.unique(np.clip(_TYPICAL_LENGTHS_S, limits.shortest_s, limits.longest_s))
    return problem(max(choices_s, key=plausibility))


def _counted(tracks: Features, curve: Curve, guidance: Guidance, tile_s: float) -> Features:
    """Boundary scores for each number of finished tracks, drawn towards the hints."""
    assert guidance.count
    gaps = np.arange(len(curve))
    scores = np.tile(curve, (guidance.count + 1, 1))
    for number, hint_s in guidance.hints_s.items():
        scores[number] -= 5 * np.log1p(((gaps * tile_s - hint_s) / _HINT_SPREAD_S) ** 2) * (number > 0)
    # Trying every number at every gap would take quadratic time. Stay near the pace of the best uncounted cut.
    if guidance.count > 2 * _CORRIDOR_TRACKS and (free := best_cut(Problem(tracks, curve[None]))):
        pace = np.interp(gaps, [0, *free, gaps[-1]], np.linspace(0, guidance.count, len(free) + 2))
        width = _CORRIDOR_TRACKS + abs(len(free) + 1 - guidance.count)
        scores[np.abs(np.arange(guidance.count + 1)[:, None] - pace) > width] = FORBIDDEN
    return scores
