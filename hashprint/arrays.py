"""Names for the arrays that pass between the steps. Time is always the first axis."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Samples: TypeAlias = NDArray[np.float32]  # (samples,), mono, full scale at 1
Features: TypeAlias = NDArray[np.float32]  # (frames, bins)
Prints: TypeAlias = NDArray[np.uint64]  # (frames,)
Channels: TypeAlias = NDArray[np.float32]  # (channels, samples): the one exception, as codecs give them


def unit(rows: Features) -> Features:
    """Each row at length 1. A row of zeros stays so."""
    return rows / (np.linalg.norm(rows, axis=-1, keepdims=True) + np.float32(1e-9))
