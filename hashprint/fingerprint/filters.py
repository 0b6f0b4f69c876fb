"""Spectro-temporal filters: the leading principal components of a few frames stacked together."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features
from hashprint.fingerprint.params import BITS, LEARNING


@dataclass(frozen=True)
class Filters:
    weights: NDArray[np.float32]  # (frames, bins, filters); 0 at the frames that the context steps over

    def apply(self, features: Features) -> Features:
        """Outputs (frames, filters), from features (frames, bins). A frame's context is itself and those after it."""
        outputs = features @ self.weights[0]
        for lag in range(1, len(self.weights)):
            outputs[:-lag] += features[lag:] @ self.weights[lag]
        return outputs

    def apply_centred(self, features: Features, rows_per_frame: int = 1) -> Features:
        """Like `apply`, with each row in the middle of its context. Silence lies beyond the ends."""
        span = (len(self.weights) - 1) * rows_per_frame
        outputs = np.zeros((len(features) + span, self.weights.shape[2]), np.float32)
        for lag, weights in enumerate(self.weights):
            if weights.any():
                outputs[span - lag * rows_per_frame :][: len(features)] += features @ weights
        return outputs[len(self.weights) // 2 * rows_per_frame :][: len(features)]


def learn_filters(
    examples: Iterable[Features], *, context_frames: int, hop_frames: int = 1, count: int = BITS
) -> Filters:
    """`count` filters: the principal components of the examples (frames, bins), mixed by a fixed rotation.

    All bits weigh the same in a match, so each should carry an equal share of the variance.
    """
    moments, bins, span = None, 0, (context_frames - 1) * hop_frames + 1
    for features in examples:
        bins, rows = features.shape[1], max(0, len(features) - span + 1)
        stacked = np.hstack([features[lag : lag + rows] for lag in range(0, span, hop_frames)])
        product = (stacked.T @ stacked).astype(np.float64)
        moments = product if moments is None else moments + product
    if moments is None:
        raise ValueError("Filters are learned from at least one example.")
    variances, components = (part[..., -count:] for part in np.linalg.eigh(moments))
    components *= np.maximum(variances / (variances[-1] or 1), LEARNING.least_variance) ** -LEARNING.filter_whitening
    rotation = np.linalg.qr(np.random.default_rng(0).normal(size=(count, count)))[0][: len(variances)]
    weights = np.zeros((span, bins, count), np.float32)
    weights[::hop_frames] = (components @ rotation).reshape(context_frames, bins, count)
    return Filters(weights)
