import numpy as np
from numpy.typing import NDArray

def own_rises(
    spectra: NDArray[np.float32], edges: NDArray[np.int64], levels: int, level_width: float
) -> NDArray[np.float64]:
    """(frames - 1, bands): how many bits the entropy of each band's values rose since the frame before.

    `spectra` is (frames, bins, 2), with real and imaginary parts, whose entropies are added. Both frames are cut into
    the same levels, each `level_width` times as wide as the root mean square of the band in the two.
    """

def rest_entropies(spectra: NDArray[np.float32], edges: NDArray[np.int64], levels: int) -> NDArray[np.float64]:
    """(frames, bands): the entropy in bits of each frame's values outside each band, in levels that span the frame."""
