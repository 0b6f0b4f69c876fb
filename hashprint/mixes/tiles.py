"""A mix as tiles of about three seconds."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features, unit
from hashprint.fingerprint.params import RATE_HZ

TILE_SAMPLES = 1 << 15
TILE_S = TILE_SAMPLES / RATE_HZ

Vectors = NDArray[np.float16]  # (tiles, dimensions), of unit length: a dot product is a similarity


@dataclass(frozen=True)
class Tiles:
    bass: Vectors  # the partials under 200 Hz. In an overlap, a DJ gives these to one track at a time.
    upper: Vectors  # the partials above that
    pulse: Vectors  # the spectrum of the onsets
    timbre: Features  # (tiles, dimensions), whitened against how much it varies within a track
    log_power: NDArray[np.float32]  # (tiles,)

    def __len__(self) -> int:
        return len(self.bass)

    def take(self, rows: NDArray[np.intp]) -> "Tiles":
        return Tiles(self.bass[rows], self.upper[rows], self.pulse[rows], self.timbre[rows], self.log_power[rows])

    def pooled(self, factor: int) -> "Tiles":
        """The tiles with each run of `factor` averaged into one."""
        if factor == 1:
            return self
        *means, timbre, log_power = (
            np.stack([rows[at : at + factor].mean(axis=0, dtype=np.float32) for at in range(0, len(self), factor)])
            for rows in (self.bass, self.upper, self.pulse, self.timbre, self.log_power)
        )
        bass, upper, pulse = (unit(rows).astype(np.float16) for rows in means)
        return Tiles(bass, upper, pulse, timbre, log_power)
