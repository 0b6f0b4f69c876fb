"""What is learned from a collection, and the arrays that are stored for a track."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features
from hashprint.fingerprint.embedding import learn_projection
from hashprint.fingerprint.extract import Analysis
from hashprint.fingerprint.filters import Filters, learn_filters
from hashprint.fingerprint.hashprints import pooled, to_prints, without_steady
from hashprint.fingerprint.params import LEARNING


@dataclass(frozen=True)
class Model:
    print_filters: Filters
    sketch_filters: Filters
    projection: NDArray[np.float32]

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {
            "print_filters": self.print_filters.weights,
            "sketch_filters": self.sketch_filters.weights,
            "projection": self.projection,
        }

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "Model":
        return cls(Filters(arrays["print_filters"]), Filters(arrays["sketch_filters"]), arrays["projection"])


def excerpt(analysis: Analysis) -> Features:
    """(frames, bins): the features of a track's middle minute, to learn from."""
    first = max(0, (len(analysis.features) - LEARNING.excerpt_frames) // 2)
    return without_steady(analysis.features[first : first + LEARNING.excerpt_frames])


def learn(excerpts: Sequence[Features]) -> Model:
    """The filters and the projection, learned from one `excerpt` of each track."""
    slow = [pooled(features) for features in excerpts]
    sketch_filters = learn_filters(slow, context_frames=1)
    projection = learn_projection(np.sign(sketch_filters.apply(features)) for features in slow)
    return Model(learn_filters(excerpts, context_frames=LEARNING.context_frames), sketch_filters, projection)


def fingerprint(analysis: Analysis, model: Model) -> dict[str, NDArray[Any]]:
    """A track's stored arrays: "prints" (uint64, one a frame), "sketch" (uint64, two a second) and "peaks"."""
    features = without_steady(analysis.features)
    return {
        "prints": to_prints(model.print_filters.apply(features)),
        "sketch": to_prints(model.sketch_filters.apply(pooled(features))),
        "peaks": analysis.peaks,
    }
