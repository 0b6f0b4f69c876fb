"""A constant-Q spectrogram from block FFTs (a nonstationary Gabor transform).

Each bin cuts its band out of the block's spectrum and transforms that back, at no higher a rate than its
width needs. Only the mean power in each frame is kept.
"""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features, Samples
from hashprint.features.framing import OverlappingBlocks

_QUICK_LENGTHS = np.sort(np.outer([1, 3, 5], 2 ** np.arange(8)).ravel())


@dataclass(frozen=True)
class ConstantQ:
    rate_hz: int
    hop_samples: int
    lowest_hz: float = 130.81  # C3
    bins: int = 121  # up to C8
    bins_per_octave: int = 24
    reach_bins: float = 2.0  # where a bin's response ends; 2 is the main lobe of librosa's Hann window
    least_reach_hz: float = 0.0  # keeps the lowest bins quick enough to follow a bass line
    block_frames: int = 128
    margin_frames: int = 8  # covers the lowest bin's ringing

    @property
    def frequencies_hz(self) -> NDArray[np.float64]:
        return self.lowest_hz * 2 ** (np.arange(self.bins) / self.bins_per_octave)

    def fitted_to(self, frames: int) -> "ConstantQ":
        """A copy whose block just holds `frames`, so that a clip needs no second, half-empty block."""
        return replace(self, block_frames=-(-(frames + 2 * self.margin_frames) // 64) * 64)

    def blocks(self) -> OverlappingBlocks:
        """A new splitter that cuts a stream into the blocks that `block_power` takes."""
        margin = self.margin_frames * self.hop_samples
        return OverlappingBlocks(self.block_frames * self.hop_samples - 2 * margin, margin)

    def block_power(self, blocks: Samples, *, parts: int = 1) -> Features:
        """(frames × parts, bins) of power, from (blocks, samples). `parts` subdivides each frame."""
        count, margin = self.block_frames * parts, self.margin_frames * parts
        spectra = np.fft.rfft(blocks, norm="forward")  # with no norm, NumPy would work in double precision
        power = np.empty((len(blocks), count, self.bins), np.float32)
        for group in _groups(self, parts):
            bands = spectra[:, group.columns]
            bands *= group.windows
            signals = np.ascontiguousarray(np.fft.ifft(bands)).view(np.float32)
            frames = signals.reshape(*bands.shape[:2], count, 2 * bands.shape[2] // count)
            power[:, :, group.bins] = np.einsum("bkfs,bkfs->bkf", frames, frames).transpose(0, 2, 1)
        return power[:, margin:-margin].reshape(-1, self.bins)

    def power(self, samples: Samples, *, parts: int = 1) -> Features:
        """(frames × parts, bins) of power. A full-scale sine at a bin's centre reads 1.

        Frame t covers the hop that starts at sample t × hop.
        """
        power = self.block_power(self.blocks().push(samples, last=True), parts=parts)
        return power[: len(samples) * parts // self.hop_samples]


@dataclass(frozen=True)
class _Group:
    """Neighbouring bins that share a length of inverse FFT."""

    bins: slice
    columns: NDArray[np.intp]  # (bins, length), into the block's spectrum
    windows: NDArray[np.complex64]


@cache
def _groups(transform: ConstantQ, parts: int) -> list[_Group]:
    block_samples, frames = transform.block_frames * transform.hop_samples, transform.block_frames * parts
    centres = transform.frequencies_hz * block_samples / transform.rate_hz
    reaches = centres * (2 ** (1 / transform.bins_per_octave) - 1) * transform.reach_bins
    reaches = np.maximum(reaches, transform.least_reach_hz * block_samples / transform.rate_hz)
    per_frame = _QUICK_LENGTHS[np.searchsorted(_QUICK_LENGTHS, 2 * reaches / frames)]
    groups = []
    for count in np.unique(per_frame):
        first, last = np.flatnonzero(per_frame == count)[[0, -1]]
        bins = slice(first, last + 1)
        columns = np.ceil(centres - reaches).astype(np.intp)[bins, None] + np.arange(count * frames)
        away = np.clip((columns - centres[bins, None]) / reaches[bins, None], -1, 1)
        windows = np.cos(np.pi / 2 * away) ** 2 * 2 * frames * np.sqrt(count)
        centring = np.exp(1j * np.pi * columns / (count * frames))  # or each frame would lean towards its start
        groups.append(_Group(bins, np.minimum(columns, block_samples // 2), (windows * centring).astype(np.complex64)))
    return groups
