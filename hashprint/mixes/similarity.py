"""The self-similarity matrix. Only a band as wide as the longest track is ever needed."""

import numpy as np
from numpy.lib.stride_tricks import as_strided

from hashprint.arrays import Features
from hashprint.mixes.tiles import Tiles, Vectors

_CHUNK_TILES = 128
_OVERVIEW_SIDE = 400


def band(vectors: Vectors, width: int) -> Features:
    """`[i, lag]` is the similarity of tile i to the tile `lag` before it, and 0 before the mix starts."""
    rows = np.empty((len(vectors), width), np.float32)
    recent = np.zeros((width - 1, vectors.shape[1]), np.float32)
    for first in range(0, len(vectors), _CHUNK_TILES):
        chunk = vectors[first : first + _CHUNK_TILES].astype(np.float32)
        recent = np.concatenate([recent[len(recent) - width + 1 :], chunk])
        square = chunk @ recent.T
        down, across = square.strides
        rows[first : first + len(chunk)] = as_strided(square, (len(chunk), width), (down + across, across))[:, ::-1]
    return rows


def looking_ahead(behind: Features) -> Features:
    """The same band as `[i, lag]` for the tile `lag` after i, and 0 after the mix ends."""
    ahead = np.zeros_like(behind)
    for lag in range(min(behind.shape)):
        ahead[: len(behind) - lag, lag] = behind[lag:, lag]
    return ahead


def overview(tiles: Tiles) -> Features:
    """(n, n): the whole self-similarity matrix, pooled to at most 400 a side for drawing."""
    pooled = tiles.pooled(-(-len(tiles) // _OVERVIEW_SIDE))
    parts = (vectors.astype(np.float32) for vectors in (pooled.bass, pooled.upper, pooled.pulse))
    return overall(*(vectors @ vectors.T for vectors in parts))


def overall(bass: Features, upper: Features, pulse: Features) -> Features:
    """One similarity from the three. Beat-matching hides a change of tempo, so the partials carry most."""
    return 0.2 * bass + 0.6 * upper + 0.2 * pulse
