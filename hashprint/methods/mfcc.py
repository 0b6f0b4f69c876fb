"""MFCC matching: the clip's cepstra slide along each track's, and a match is a narrow dip in their distance."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from cython_ext.means import mean_over_frames
from hashprint.arrays import Samples
from hashprint.fingerprint.params import CEPSTRA, MFCC
from hashprint.methods.base import Detail, Scores, Stored

_HOP_S = MFCC.pool_frames * CEPSTRA.hop_samples / CEPSTRA.rate_hz
_FFT_FRAMES = 2048
_BATCH_FRAMES = 1 << 16


@dataclass(frozen=True)
class Mfcc:
    shortest_s = 0.5
    row_limit = 12_000_000  # 200 hours

    def fingerprint(self, blocks: Iterable[Samples]) -> Stored:
        """(frames, coefficients) of int8: the cepstra as standard scores.

        A microphone adds a constant to each coefficient and noise shrinks its range; standard scores undo both.
        """
        fine = np.concatenate([CEPSTRA.cepstra(decibels) for decibels in CEPSTRA.mel_decibels(blocks)])
        pooled = (
            fine[: len(fine) // MFCC.pool_frames * MFCC.pool_frames]
            .reshape(-1, MFCC.pool_frames, CEPSTRA.coefficients)
            .mean(axis=1)
        )
        centred = pooled - mean_over_frames(pooled, MFCC.context_frames)
        scores = centred / np.sqrt(mean_over_frames(centred**2, MFCC.context_frames) + MFCC.least_variance)
        return np.round(scores * MFCC.stored_scale).clip(-127, 127).astype(np.int8)

    def compare(self, clip: Samples, tracks: Sequence[Stored]) -> Scores:
        best = np.array([(curve.min(), curve.argmin()) for curve in distance_curves(self.fingerprint([clip]), tracks)])
        return Scores(best[:, 0], best[:, 1] * _HOP_S)

    def detail(self, clip: Samples, track: Stored) -> Detail:
        return Detail(_HOP_S, next(distance_curves(self.fingerprint([clip]), [track])))


def distance_curves(clip: Stored, tracks: Sequence[Stored]) -> Iterator[NDArray[np.float64]]:
    """For each track, the squared Euclidean distance at every offset, over what unrelated frames would give.

    A track shorter than the clip is followed by silence.
    """
    batch: list[Stored] = []
    frames = 0
    for number, track in enumerate(tracks, 1):
        batch.append(np.pad(track, ((0, len(clip) - len(track)), (0, 0))) if len(track) < len(clip) else track)
        frames += len(batch[-1])
        if frames >= _BATCH_FRAMES or number == len(tracks):
            curve, start = _sliding_distance(clip, np.concatenate(batch)), 0
            for rows in batch:
                yield curve[start : start + len(rows) - len(clip) + 1]
                start += len(rows)
            batch, frames = [], 0


def _sliding_distance(clip: Stored, rows: Stored) -> NDArray[np.float64]:
    """|a - b|² is |a|² + |b|² - 2ab: the energies come from a running sum, the products by overlap-save FFT."""
    size = max(_FFT_FRAMES, 1 << (2 * len(clip)).bit_length())
    step, count = size - len(clip) + 1, len(rows) - len(clip) + 1
    columns = np.zeros((CEPSTRA.coefficients, -(-count // step) * step + len(clip) - 1), np.float32)
    columns[:, : len(rows)] = rows.T
    spectra = scipy.fft.rfft(sliding_window_view(columns, size, axis=1)[:, ::step])
    spectra *= scipy.fft.rfft(clip.T.astype(np.float32), size).conj()[:, None]
    products = scipy.fft.irfft(spectra.sum(axis=0))[:, :step].ravel()[:count]
    running = np.concatenate([[0], np.cumsum(np.einsum("ct,ct->t", columns, columns), dtype=np.float64)])
    energies = running[len(clip) :][:count] - running[:count] + np.square(clip, dtype=np.float64).sum()
    return 1 - 2 * products / (energies + 1)
