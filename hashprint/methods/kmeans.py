"""k-means on BLAS: k-means++ seeding, Lloyd's steps, and the best of several runs."""

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features

_LEAST_GAIN = 0.01  # of the distortion, per step; this and the two runs are the published settings
_RUNS = 2
_MOST_STEPS = 50


def kmeans(points: Features, count: int, rng: np.random.Generator, runs: int = _RUNS) -> Features:
    """(centroids, dimensions): `count` centroids, or fewer if there are fewer distinct points."""
    results = [refine(points, _seed(points, count, rng)) for _ in range(runs)]
    return min(results, key=lambda result: result[1])[0]


def nearest(points: Features, centroids: Features) -> tuple[NDArray[np.intp], Features]:
    """Each point's nearest centroid, and the squared distance to it."""
    closeness = points @ centroids.T
    closeness -= _squares(centroids) / 2
    chosen = closeness.argmax(axis=1)
    return chosen, np.maximum(_squares(points) - 2 * closeness[np.arange(len(points)), chosen], 0)


def refine(points: Features, centroids: Features) -> tuple[Features, float]:
    """The centroids and their summed squared error, after Lloyd's steps have stopped gaining.

    A centroid left with no points moves to the point with the largest error.
    """
    chosen, errors = nearest(points, centroids)
    for _ in range(_MOST_STEPS):
        before = float(errors.sum())
        sizes = np.bincount(chosen, minlength=len(centroids))
        used = sizes > 0
        sums = np.add.reduceat(points[np.argsort(chosen)], (np.cumsum(sizes) - sizes)[used])
        centroids = np.empty_like(centroids)
        centroids[used] = sums / sizes[used, None]
        centroids[~used] = points[np.argsort(-errors)[: np.sum(~used)]]
        chosen, errors = nearest(points, centroids)
        if before - errors.sum() <= _LEAST_GAIN * before:
            break
    return centroids, float(errors.sum())


def _seed(points: Features, count: int, rng: np.random.Generator) -> Features:
    """Each next centroid is a point drawn by its squared distance from those so far."""
    squares = _squares(points)
    chosen = [int(rng.integers(len(points)))]
    errors = np.full(len(points), np.inf, np.float32)
    while len(chosen) < count:
        np.minimum(errors, squares + squares[chosen[-1]] - 2 * (points @ points[chosen[-1]]), out=errors)
        errors[errors <= 1e-5 * squares] = 0  # the same point, but for rounding
        running = np.cumsum(errors, dtype=np.float64)
        if not running[-1]:
            break
        chosen.append(int(np.searchsorted(running, rng.random() * running[-1], side="right")))
    return points[chosen]


def _squares(vectors: Features) -> Features:
    return np.einsum("ij,ij->i", vectors, vectors)
