import numpy as np
from numpy.typing import NDArray

def mean_over_frames(values: NDArray[np.float32], width: int) -> NDArray[np.float32]:
    """The moving mean along axis 0. A window starts `width // 2` before its point, and is cut short at the edges."""

def mean_over_bins(values: NDArray[np.float32], width: int) -> NDArray[np.float32]:
    """The moving mean along axis 1, with windows as in `mean_over_frames`."""
