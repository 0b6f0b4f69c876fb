"""Some seconds of a sketch as one short vector, for the nearest-neighbour graph."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features
from hashprint.fingerprint.params import BITS, EMBEDDING, LEARNING


def learn_projection(sketches: Iterable[Features]) -> NDArray[np.float32]:
    """(window words × 64, dimensions): the principal components of the sketches' windows, half whitened.

    Each sketch is (words, 64), of signs or of filter outputs.
    """
    windows = np.concatenate([_windows(sketch, 1) for sketch in sketches])
    variances, components = (part[..., -EMBEDDING.dimensions :] for part in np.linalg.eigh(windows.T @ windows))
    return (
        components
        * np.maximum(variances / (variances[-1] or 1), LEARNING.least_variance) ** -LEARNING.embedding_whitening
    ).astype(np.float32)


def embed(sketch: Features, projection: NDArray[np.float32], hop_words: int) -> tuple[Features, NDArray[np.intp]]:
    """Unit vectors (windows, dimensions), and the word of the sketch at which each window starts.

    Silent windows are left out: they would clog the graph.
    """
    vectors = _windows(sketch, hop_words) @ projection
    lengths = np.linalg.norm(vectors, axis=1)
    sounding = np.flatnonzero(lengths > 1e-6)
    return vectors[sounding] / lengths[sounding, None], sounding * hop_words


def _windows(sketch: Features, hop_words: int) -> Features:
    starts = np.arange(0, len(sketch) - EMBEDDING.window_words + 1, hop_words)
    return sketch[starts[:, None] + np.arange(EMBEDDING.window_words)].reshape(
        len(starts), EMBEDDING.window_words * BITS
    )
