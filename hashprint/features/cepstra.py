"""Mel-frequency cepstral coefficients, streamed. The tests hold them equal to librosa's."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hashprint.arrays import Features, Samples
from hashprint.features.framing import stream_frames, triangles


@dataclass(frozen=True)
class MelCepstra:
    rate_hz: int = 16_000
    window_samples: int = 400  # 25 ms
    hop_samples: int = 160  # 10 ms
    fft_size: int = 512
    pre_emphasis: float = 0.95
    mel_bands: int = 40
    lowest_hz: int = 100
    highest_hz: int = 7000
    coefficients: int = 13
    floor: float = 1e-8  # of a band's power: about the rounding noise of 16-bit sound

    def mel_decibels(self, blocks: Iterable[Samples]) -> Iterator[Features]:
        """The mel spectrogram of a stream at `rate_hz`, as batches of (frames, mel bands) in decibels."""
        import scipy.fft  # slow to load, and every search reads this class's fields

        hamming = np.hamming(self.window_samples + 1)[:-1].astype(np.float32)
        for frames in stream_frames(blocks, self.window_samples + 1, self.hop_samples):
            spectra = scipy.fft.rfft((frames[:, 1:] - self.pre_emphasis * frames[:, :-1]) * hamming, self.fft_size)
            yield 10 * np.log10(np.maximum((spectra.real**2 + spectra.imag**2) @ self._bands, self.floor))

    def cepstra(self, decibels: Features) -> Features:
        """(frames, coefficients), from a batch of `mel_decibels`."""
        import scipy.fft

        return scipy.fft.dct(decibels, norm="ortho")[:, : self.coefficients].copy()

    @cached_property
    def _bands(self) -> Features:
        """Evenly spaced on HTK's mel scale."""
        corners_hz = np.geomspace(700 + self.lowest_hz, 700 + self.highest_hz, self.mel_bands + 2) - 700
        return triangles(corners_hz, self.fft_size, self.rate_hz)
