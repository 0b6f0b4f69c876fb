import numpy as np
from numpy.typing import NDArray

def accumulate(
    tracks: NDArray[np.floating], boundaries: NDArray[np.float64], forbidden: float, summed: bool
) -> NDArray[np.float64]:
    """`[state, gap]`: the best score of the cuts that reach it or, if `summed`, the log of their summed likelihood.

    `tracks[end, length]` scores a track, and `boundaries[state, gap]` the arrival there. Each track leads to the next
    state, unless there is only one. What cannot be reached scores below half of `forbidden`, a large negative number.
    """
