"""The signal-to-noise ratio, summed block by block."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass
class ErrorSums:
    signal_energy: float = 0.0
    error_energy: float = 0.0
    largest_error: float = 0.0

    def add(self, signal: NDArray[Any], copy: NDArray[Any]) -> None:
        error = np.subtract(signal, copy, dtype=np.float64)
        self.signal_energy += float(np.square(signal, dtype=np.float64).sum())
        self.error_energy += float(np.square(error).sum())
        self.largest_error = max(self.largest_error, float(np.abs(error).max(initial=0)))

    @property
    def snr_db(self) -> float | None:
        """The SNR in decibels, or None when there is no error or no signal."""
        if not self.error_energy or not self.signal_energy:
            return None
        return float(10 * np.log10(self.signal_energy / self.error_energy))
