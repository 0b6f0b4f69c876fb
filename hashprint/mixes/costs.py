"""How well each run of tiles would do as a track, and each gap between tiles as a boundary.

Scores are log-odds, so more is better. Tables are `[end, length]` in tiles, with `end` exclusive.
"""

from collections.abc import Mapping
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features, unit
from hashprint.mixes.similarity import band, looking_ahead, overall
from hashprint.mixes.tiles import Tiles

FORBIDDEN = -1e9  # the score of a cut that is not allowed

Curve = NDArray[np.float32]  # (tiles + 1,), a value for each gap, the mix's two ends included

_BASS_SHARPNESS, _UPPER_SHARPNESS = 7.0, 10.0  # of the kernel that turns a similarity into a likelihood
_NEIGHBOUR_TILES = 8  # these resemble a tile even across a crossfade, so they show no repetition
_FADE_TILES = slice(1, 14)  # what is compared either side of a gap, to find a slow change
_SWAP_TILES = slice(0, 4)  # and a sudden one
_LEVEL_TILES = 4

# Fitted by benchmarks/fit/boundaries.py for the likelihood of true boundaries, which calibrates the posterior.
WEIGHTS = {
    "square": 0.1,
    "bass_repetition": 0.15,
    "upper_repetition": 0.06,
    "track": 0.0,
    "bass_swap": 5.0,
    "upper_fade": 2.0,
    "pulse_fade": 3.0,
    "timbre_fade": 3.0,
    "timbre_swap": 3.6,
    "level_drop": 0.5,
}


def weighted(terms: Mapping[str, Features]) -> Features:
    return reduce(np.add, (np.float32(WEIGHTS[name]) * term for name, term in terms.items()))


def track_terms(tiles: Tiles, longest_tiles: int) -> dict[str, Features]:
    """Each is (tiles + 1, longest_tiles + 1): a term of the score of the track with each end and length."""
    bass, upper, pulse = (band(vectors, longest_tiles) for vectors in (tiles.bass, tiles.upper, tiles.pulse))
    return {
        "square": _square(overall(bass, upper, pulse)),
        "bass_repetition": _repetition(_BASS_SHARPNESS * bass),
        "upper_repetition": _repetition(_UPPER_SHARPNESS * upper),
        "track": np.broadcast_to(np.float32(1), (len(tiles) + 1, longest_tiles + 1)),
    }


def boundary_terms(tiles: Tiles) -> dict[str, Curve]:
    """The terms of the score of a boundary at each gap."""
    return {
        "bass_swap": _contrast(tiles.bass, _SWAP_TILES),
        "upper_fade": _contrast(tiles.upper, _FADE_TILES),
        "pulse_fade": _contrast(tiles.pulse, _FADE_TILES),
        "timbre_fade": _contrast(tiles.timbre, _FADE_TILES),
        "timbre_swap": _contrast(tiles.timbre, _SWAP_TILES),
        "level_drop": _level_drop(tiles.log_power),
    }


def _square(behind: Features) -> Features:
    """Scarfe, Koolen and Kalnishkan's cost: the sum over the track's square, divided by the root of its length."""
    sums = _sum_from_start(np.cumsum(behind, axis=1) - behind[:, :1])
    return sums / np.sqrt(np.arange(sums.shape[1], dtype=np.float32).clip(1))


def _repetition(behind: Features) -> Features:
    """How well each tile is predicted by the track's earlier tiles, and by its later ones.

    The square favours a uniform track. This asks only that each part recurs, so verse and chorus stay together.
    """
    kernels = [np.exp(side) for side in (behind, looking_ahead(behind))]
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


def _contrast(rows: NDArray[np.floating], side: slice) -> Curve:
    """Minus the cosine between the tiles at those distances before a gap, and after it."""
    reach, chunk_tiles = side.stop, 512
    curve = np.empty(len(rows) + 1, np.float32)
    for first in range(0, len(curve), chunk_tiles):
        gaps = np.arange(first, min(first + chunk_tiles, len(curve)))
        origin = max(first - reach, 0)
        sums = np.cumsum(np.pad(rows[origin : gaps[-1] + reach].astype(np.float32), [(1, 0), (0, 0)]), axis=0)
        far_back, back, on, far_on = (
            sums[(gaps + step).clip(0, len(rows)) - origin] for step in (-reach, -side.start, side.start, reach)
        )
        curve[gaps] = -np.einsum("ij,ij->i", unit(back - far_back), unit(far_on - on))
    return curve


def _level_drop(log_power: NDArray[np.float32]) -> Curve:
    """The fall in log power across each gap. A track's sparse opening comes before the other scores change."""
    padded = np.pad(log_power.clip(np.median(log_power) - 4), _LEVEL_TILES, mode="edge")
    means = np.convolve(padded, np.full(_LEVEL_TILES, 1 / _LEVEL_TILES, np.float32), mode="valid")
    return means[:-_LEVEL_TILES] - means[_LEVEL_TILES:]
