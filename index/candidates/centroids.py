"""The centroids of the graph: what some seconds of the collection's sketches tend to look like."""

from collections.abc import Sequence

import numpy as np

from hashprint.arrays import Features, unit
from hashprint.features.chroma import pool
from hashprint.fingerprint.embedding import embed
from hashprint.fingerprint.model import Model
from hashprint.fingerprint.params import HASHPRINTS
from hashprint.matching.shifts import lowered

_LEAST, _MOST = 256, 16_384  # centroids; between these, two for each file
_WINDOWS_EACH, _STEPS, _BLOCK = 8, 3, 1024
_SEMITONES = (0, -1, 1, -2, 2, -3, 3, -4, 4, -5, 5, 6)  # the rest of the collection plays in the other keys


def learn_centroids(excerpts: Sequence[Features], model: Model, files: int) -> Features:
    """Unit vectors (centroids, dimensions) for a collection of that many files, by spherical k-means."""
    count, rng = int(np.clip(2 * files, _LEAST, _MOST)), np.random.default_rng(0)
    slow = [pool(features, HASHPRINTS.sketch_frames) for features in excerpts]
    # Random directions stand in for what a collection of silence or of jingles lacks.
    windows = [unit(rng.standard_normal((_LEAST, model.projection.shape[1]), np.float32))]
    for semitones in _SEMITONES:
        if sum(map(len, windows)) < _WINDOWS_EACH * count:
            signs = (np.sign(model.sketch_filters.apply(lowered(features, semitones))) for features in slow)
            windows += [embed(each, model.projection, 1)[0] for each in signs]
    points = rng.permutation(np.concatenate(windows))[: _WINDOWS_EACH * count]
    centroids = points[:count]
    for _ in range(_STEPS):
        blocks = np.array_split(points, -(-len(points) // _BLOCK))
        sums = centroids.copy()  # so that one with no points stays
        np.add.at(sums, np.concatenate([(block @ centroids.T).argmax(axis=1) for block in blocks]), points)
        centroids = unit(sums)
    return centroids
