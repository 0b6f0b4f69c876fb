"""What is learned from a collection, and the prints that it makes of a track."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hashprint._analysis import Analysis
from hashprint._arrays import Features

PARAMETERS: dict[str, Any] = {"engine": 0}
LEARNING_TRACKS = 64


@dataclass(frozen=True)
class Model:
    filters: NDArray[np.float32]

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {"filters": self.filters}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> "Model":
        return cls(arrays["filters"])


def _stack(spectrogram: Features) -> Features:
    return np.hstack([spectrogram[i : len(spectrogram) - 3 + i] for i in range(4)])


def excerpt(analysis: Analysis) -> Features:
    first = max(0, len(analysis.spectrogram) // 2 - 320)
    return analysis.spectrogram[first : first + 640].copy()


def learn(excerpts: Sequence[Features]) -> Model:
    covariance = sum(np.cov(_stack(one).T) for one in excerpts)
    return Model(np.linalg.eigh(covariance)[1][:, -64:].astype(np.float32))


def fingerprint(analysis: Analysis, model: Model) -> dict[str, NDArray[Any]]:
    outputs = _stack(analysis.spectrogram) @ model.filters
    return {"prints": np.packbits(outputs[:-8] > outputs[8:], axis=1).view(np.uint64).ravel()}
