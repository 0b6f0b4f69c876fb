import numpy as np
from numpy.typing import NDArray

def local_maxima(
    power: NDArray[np.float32], reach_frames: int, reach_bins: int, floor: float
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The frames and the bins of the points that are above the floor and above every other point within reach."""
