"""Names for the arrays that pass between the steps. Time is always the first axis."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Samples: TypeAlias = NDArray[np.float32]  # (samples,), mono, full scale at 1
Features: TypeAlias = NDArray[np.float32]  # (frames, bins)
Prints: TypeAlias = NDArray[np.uint64]  # (frames,)
Channels: TypeAlias = NDArray[np.float32]  # (channels, samples): the one exception, as codecs give them
