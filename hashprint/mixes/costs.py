"""How well each run of tiles would do as a track, and each gap between tiles as a boundary.

Scores are log-odds, so more is better. Tables are `[end, length]` in tiles, with `end` exclusive.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features
from hashprint.mixes.similarity import band, looking_ahead
from hashprint.mixes.tiles import Tiles, unit

FORBIDDEN = -1e9  # the score of a cut that is not allowed

Curve = NDArray[np.float32]  # (tiles + 1,), a value for each gap, the mix's two ends included

_SHARPNESS = 6.0  # of the kernel that turns a similarity into a likelihood
_NEIGHBOUR_TILES = 8  # these resemble a tile even across a crossfade, so they show no repetition
_CONTRAST_TILES = 13
_LEVEL_TILES = 4


@dataclass(frozen=True)
class CostWeights:
    """Fitted by benchmarks/fit/mixes.py for the likelihood of true boundaries, which calibrates the posterior."""

    square: float = 0.02
    repetition: float = 0.09
    contrast: float = 7.1
    timbre: float = 5.3
    level_drop: float = 0.47
    track: float = -1.6


def track_scores(tiles: Tiles, longest_tiles: int, weights: CostWeights) -> Features:
    """(tiles + 1, longest_tiles + 1): the score of the track with each end and length."""
    behind = band(tiles, longest_tiles)
    return weights.square * _square(behind) + weights.repetition * _repetition(behind) + np.float32(weights.track)


def boundary_scores(tiles: Tiles, weights: CostWeights) -> Curve:
    """(tiles + 1,): the score of a boundary at each gap."""
    return (
        weights.contrast * _contrast(tiles.vectors)
        + weights.timbre * _contrast(tiles.timbre)
        + weights.level_drop * _level_drop(tiles.log_power)
    )


def _square(behind: Features) -> Features:
    """Scarfe, Koolen and Kalnishkan's cost: the sum over the track's square, divided by the root of its length."""
    sums = _sum_from_start(np.cumsum(behind, axis=1) - behind[:, :1])
    return sums / np.sqrt(np.arange(sums.shape[1], dtype=np.float32).clip(1))


def _repetition(behind: Features) -> Features:
    """How well each tile is predicted by the track's earlier tiles, and by its later ones.

    The square favours a uniform track. This asks only that each part recurs, so verse and chorus stay together.
    """
    kernels = [np.exp(_SHARPNESS * side) for side in (behind, looking_ahead(behind))]
    for kernel in kernels:
        kernel[:, :_NEIGHBOUR_TILES] = 0
    lags = np.arange(behind.shape[1], dtype=np.float32)
    compared = (lags - _NEIGHBOUR_TILES + 1).clip(0)
    usual = (kernels[0] + kernels[1]).sum(axis=1, keepdims=True) / (2 * compared[-1] + 1e-6) + 1e-6
    from_past, from_future = (np.log((1 + np.cumsum(kernel, axis=1) / usual) / (1 + compared)) for kernel in kernels)
    return _sum_from_start(from_past) + mirrored(_sum_from_start(from_future[::-1]))


def _sum_from_start(gains: Features) -> Features:
    """From `[i, n]`, what tile i adds when n tiles of its track come before it, to the table of whole tracks."""
    table = np.zeros((len(gains) + 1, gains.shape[1] + 1), np.float32)
    for length in range(1, table.shape[1]):
        table[1:, length] = table[:-1, length - 1] + gains[:, length - 1]
    return table


def mirrored(table: Features) -> Features:
    """The table of the mix played backwards."""
    mirror = np.zeros_like(table)
    for length in range(min(table.shape)):
        mirror[length:, length] = table[length:, length][::-1]
    return mirror


def _contrast(rows: NDArray[np.floating]) -> Curve:
    """Minus the cosine between what comes before a gap and what comes after, less the two tiles that touch it."""
    reach, chunk_tiles = _CONTRAST_TILES + 1, 512
    curve = np.empty(len(rows) + 1, np.float32)
    for first in range(0, len(curve), chunk_tiles):
        gaps = np.arange(first, min(first + chunk_tiles, len(curve)))
        origin = max(first - reach, 0)
        sums = np.cumsum(np.pad(rows[origin : gaps[-1] + reach].astype(np.float32), [(1, 0), (0, 0)]), axis=0)
        far_back, back, on, far_on = (
            sums[(gaps + step).clip(0, len(rows)) - origin] for step in (-reach, -1, 1, reach)
        )
        curve[gaps] = -np.einsum("ij,ij->i", unit(back - far_back), unit(far_on - on))
    return curve


def _level_drop(log_power: NDArray[np.float32]) -> Curve:
    """The fall in log power across each gap. A track's sparse opening comes before the other scores change."""
    padded = np.pad(log_power.clip(np.median(log_power) - 4), _LEVEL_TILES, mode="edge")
    means = np.convolve(padded, np.full(_LEVEL_TILES, 1 / _LEVEL_TILES, np.float32), mode="valid")
    return means[:-_LEVEL_TILES] - means[_LEVEL_TILES:]
