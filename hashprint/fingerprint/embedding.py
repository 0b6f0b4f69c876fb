"""Some seconds of a sketch as one short vector, for the nearest-neighbour graph."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features
from hashprint.fingerprint.hashprints import BITS

WINDOW_WORDS = 12  # 6 s
DIMENSIONS = 64


def learn_projection(sketches: Iterable[Features]) -> NDArray[np.float32]:
    """The windows' principal components, half whitened. A sketch here is (words, 64), as signs or as outputs."""
    windows = np.concatenate([_windows(sketch, 1) for sketch in sketches])
    variances, components = (part[..., -DIMENSIONS:] for part in np.linalg.eigh(windows.T @ windows))
    return (components * np.maximum(variances / (variances[-1] or 1), 1e-2) ** -0.25).astype(np.float32)


def embed(sketch: Features, projection: NDArray[np.float32], hop_words: int) -> tuple[Features, NDArray[np.intp]]:
    """Unit vectors, and the word at which each one's window starts. Silence gives none: it would clog the graph."""
    vectors = _windows(sketch, hop_words) @ projection
    lengths = np.linalg.norm(vectors, axis=1)
    sounding = np.flatnonzero(lengths > 1e-6)
    return vectors[sounding] / lengths[sounding, None], sounding * hop_words


def _windows(sketch: Features, hop_words: int) -> Features:
    starts = np.arange(0, len(sketch) - WINDOW_WORDS + 1, hop_words)
    return sketch[starts[:, None] + np.arange(WINDOW_WORDS)].reshape(len(starts), WINDOW_WORDS * BITS)
