"""Mel-frequency cepstral coefficients, streamed. The tests hold them equal to librosa's."""

from collections.abc import Iterable, Iterator

import numpy as np
import scipy.fft

from hashprint.arrays import Features, Samples
from hashprint.features.framing import stream_frames, triangles

RATE_HZ = 16_000
WINDOW = 400  # 25 ms
HOP = 160  # 10 ms
FFT_SIZE = 512
PRE_EMPHASIS = 0.95
MEL_BANDS = 40
LOWEST_HZ, HIGHEST_HZ = 100, 7000
COEFFICIENTS = 13
FLOOR = 1e-8  # of a band's power: about the rounding noise of 16-bit sound

_CORNERS_HZ = np.geomspace(700 + LOWEST_HZ, 700 + HIGHEST_HZ, MEL_BANDS + 2) - 700  # evenly spaced on HTK's mel scale
_BANDS = triangles(_CORNERS_HZ, FFT_SIZE, RATE_HZ)
_HAMMING = np.hamming(WINDOW + 1)[:-1].astype(np.float32)


def mel_decibels(blocks: Iterable[Samples]) -> Iterator[Features]:
    """Batches of (frames, MEL_BANDS)."""
    for frames in stream_frames(blocks, WINDOW + 1, HOP):
        spectra = scipy.fft.rfft((frames[:, 1:] - PRE_EMPHASIS * frames[:, :-1]) * _HAMMING, FFT_SIZE)
        yield 10 * np.log10(np.maximum((spectra.real**2 + spectra.imag**2) @ _BANDS, FLOOR))


def cepstra(decibels: Features) -> Features:
    return scipy.fft.dct(decibels, norm="ortho")[:, :COEFFICIENTS].copy()
