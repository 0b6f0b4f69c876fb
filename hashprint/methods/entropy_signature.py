"""The multi-band spectral entropy signature (Camarena-Ibarrola and Chávez): 24 bits a frame.

Bit b says whether the entropy of Bark band b rose since the frame before. A band's entropy is that of a
256-level histogram of the spectrum's real parts, plus that of its imaginary parts. There are two forms:

- "own" counts the band's own values. Both frames are cut into the same levels, scaled to the band's strength
  in the two, so that neither the gain nor the microphone's colour moves them.
- "rest" counts the frame's values less the band's own, in levels that span the frame.
"""

import os
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from cython_ext.entropy import own_rises, rest_entropies
from hashprint.arrays import Features, Samples
from hashprint.features.framing import stream_frames
from hashprint.fingerprint.params import ENTROPY

RATE_HZ, FRAME, HOP = ENTROPY.rate_hz, ENTROPY.frame_samples, ENTROPY.hop_samples
LEVELS, STEP = ENTROPY.levels, ENTROPY.level_width
BARK_EDGES_HZ = np.array(ENTROPY.bark_edges_hz)
EDGES = np.round(BARK_EDGES_HZ * FRAME / RATE_HZ).astype(np.int64)
BANDS = len(EDGES) - 1
TIE_BITS = 1e-9  # a smaller rise is rounding

_WINDOW = np.hanning(FRAME).astype(np.float32)
_FRAMES_PER_TASK = 16  # their spectra stay in the cache

Signature = NDArray[np.uint32]


def signature(blocks: Iterable[Samples], form: str = "own") -> Signature:
    """(frames - 1,): a 24-bit word for each frame but the first, from samples at RATE_HZ."""
    words = [np.zeros(0, np.uint32)]
    with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
        for pairs in stream_frames(blocks, FRAME + HOP, HOP):
            tasks = [pairs[first : first + _FRAMES_PER_TASK] for first in range(0, len(pairs), _FRAMES_PER_TASK)]
            words += pool.map(_words, tasks, [form] * len(tasks))
    return np.concatenate(words)


def _words(pairs: Features, form: str) -> Signature:
    frames = np.concatenate([pairs[:, :FRAME], pairs[-1:, HOP:]])
    frames *= _WINDOW
    spectra = scipy.fft.rfft(frames, overwrite_x=True).view(np.float32).reshape(len(frames), -1, 2)
    if form == "own":
        rises = own_rises(spectra, EDGES, LEVELS, STEP)
    else:
        rises = np.diff(rest_entropies(spectra, EDGES, LEVELS), axis=0)
    return ((rises > TIE_BITS) @ (1 << np.arange(BANDS))).astype(np.uint32)
