"""A constant-Q spectrogram from block FFTs (a nonstationary Gabor transform).

Each bin cuts its band out of the block's spectrum and transforms that back, at no higher a rate than its
width needs. Only the mean power in each frame is kept.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from hashprint._arrays import Features, Samples
from hashprint._blocks import OverlappingBlocks

_BLOCK_FRAMES = 128
_MARGIN_FRAMES = 8  # covers the lowest bin's ringing


@dataclass(frozen=True)
class ConstantQ:
    rate_hz: int
    hop_samples: int
    lowest_hz: float = 130.81  # C3
    bins: int = 121  # up to C8
    bins_per_octave: int = 24
    reach_bins: float = 2.0  # where a bin's response ends; 2 is the main lobe of librosa's Hann window

    @property
    def frequencies_hz(self) -> NDArray[np.float64]:
        return self.lowest_hz * 2 ** (np.arange(self.bins) / self.bins_per_octave)

    def blocks(self) -> OverlappingBlocks:
        margin = _MARGIN_FRAMES * self.hop_samples
        return OverlappingBlocks(_BLOCK_FRAMES * self.hop_samples - 2 * margin, margin)

    def block_power(self, blocks: Samples) -> Features:
        spectra = fft.rfft(blocks)
        power = np.empty((len(blocks), self.bins, _BLOCK_FRAMES), np.float32)
        for group in _groups(self):
            bands = spectra[:, group.columns]
            bands *= group.windows
            signals = np.ascontiguousarray(fft.ifft(bands, norm="forward", overwrite_x=True)).view(np.float32)
            frames = signals.reshape(*bands.shape[:2], _BLOCK_FRAMES, 2 * bands.shape[2] // _BLOCK_FRAMES)
            power[:, group.bins] = np.einsum("bkfs,bkfs->bkf", frames, frames)
        return power[:, :, _MARGIN_FRAMES:-_MARGIN_FRAMES].transpose(0, 2, 1).reshape(-1, self.bins)

    def power(self, samples: Samples) -> Features:
        """Frame t covers the hop that starts at sample t × hop. A full-scale sine at a bin's centre reads 1."""
        return self.block_power(self.blocks().push(samples, last=True))[: len(samples) // self.hop_samples]


@dataclass(frozen=True)
class _Group:
    """Neighbouring bins that share a length of inverse FFT."""

    bins: slice
    columns: NDArray[np.intp]  # (bins, length), into the block's spectrum
    windows: NDArray[np.float32]


@cache
def _groups(transform: ConstantQ) -> list[_Group]:
    block_samples = _BLOCK_FRAMES * transform.hop_samples
    centres = transform.frequencies_hz * block_samples / transform.rate_hz
    reaches = centres * (2 ** (1 / transform.bins_per_octave) - 1) * transform.reach_bins
    per_frame = np.array([fft.next_fast_len(int(n)) for n in np.ceil(2 * reaches / _BLOCK_FRAMES)])
    groups = []
    for count in np.unique(per_frame):
        first, last = np.flatnonzero(per_frame == count)[[0, -1]]
        bins = slice(first, last + 1)
        columns = np.ceil(centres - reaches).astype(np.intp)[bins, None] + np.arange(count * _BLOCK_FRAMES)
        away = np.clip((columns - centres[bins, None]) / reaches[bins, None], -1, 1)
        windows = np.cos(np.pi / 2 * away) ** 2 * 2 / block_samples / np.sqrt(count)
        groups.append(_Group(bins, np.minimum(columns, block_samples // 2), windows.astype(np.float32)))
    return groups
