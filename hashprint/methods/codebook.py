"""Vector quantisation: each track is a k-means codebook, and a clip belongs to the one that distorts it least.

Blocks and centroids have unit length, so loudness plays no part. A stored row is a centroid as int8, then
four bytes that hold the time of the track's block nearest to it: a codebook knows no order, so these times
vote for the clip's place. How many centroids agree on it tells the track from another in the same key.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from hashprint.arrays import Features, Samples
from hashprint.features.framing import stream_frames
from hashprint.fingerprint.params import CODEBOOK
from hashprint.methods.base import Scores, Stored
from hashprint.methods.kmeans import kmeans, nearest

_DEFAULTS = {"spectrum": CODEBOOK.spectrum_block, "raw": CODEBOOK.raw_block}
_TIME_BYTES = 4
_SILENT_POWER = 1e-9
# Nearness itself has no weight: it moves with the options, and a drone is near to every track in its key.

_Timed = tuple[Features, NDArray[np.float32]]  # vectors, and the time of each in seconds


@dataclass(frozen=True)
class Codebook:
    form: str = "spectrum"
    block: int | None = None  # samples
    overlap: int | None = None  # percent
    centroids: int | None = None  # for each track; else a fifth of its blocks

    @property
    def shortest_s(self) -> float:
        return self._size / CODEBOOK.rate_hz

    @property
    def row_limit(self) -> int:
        return int(3e9 * self._hop / CODEBOOK.rate_hz / self._width)  # about 140 hours by default

    def fingerprint(self, blocks: Iterable[Samples]) -> Stored:
        rng = np.random.default_rng(0)
        books = [
            _train(section, self.centroids or round(CODEBOOK.centroids_per_block * len(section[0])), rng)
            for section in self._sections(blocks)
        ]
        if not books:
            return np.zeros((0, self._width + _TIME_BYTES), np.int8)
        centroids, times_s = _joined(books)
        if self.centroids and len(centroids) > self.centroids:
            centroids, times_s = _train((centroids, times_s), self.centroids, rng)
        levels = np.round(centroids * (127 / (np.abs(centroids).max(axis=1, keepdims=True) + 1e-12)))
        return np.hstack([levels.astype(np.int8), times_s.astype("<f4")[:, None].view(np.int8)])

    def compare(self, clip: Samples, tracks: Sequence[Stored]) -> Scores:
        """Each track's distance: half the mean squared distance from the clip's blocks to their nearest centroids."""
        distances, offsets_s, in_step = np.ones(len(tracks)), np.zeros(len(tracks)), np.zeros(len(tracks))
        if not (sections := list(self._sections([clip]))):
            return Scores(distances, offsets_s, in_step)
        vectors, times_s = _joined(sections)
        for number, track in enumerate(tracks):
            if len(track):
                chosen, errors = nearest(vectors, _unit(track[:, :-_TIME_BYTES].astype(np.float32)))
                distances[number] = errors.mean() / 2
                votes_s = track[chosen, -_TIME_BYTES:].copy().view("<f4")[:, 0] - times_s
                agreeing = _densest(votes_s)
                offsets_s[number] = votes_s[agreeing[len(agreeing) // 2]]
                in_step[number] = np.log(len(set(chosen[agreeing].tolist())))
        return Scores(distances, offsets_s, in_step)

    def detail(self, clip: Samples, track: Stored) -> None:
        return None

    @property
    def _size(self) -> int:
        return self.block or _DEFAULTS[self.form][0]

    @property
    def _hop(self) -> int:
        return self._size * (100 - (_DEFAULTS[self.form][1] if self.overlap is None else self.overlap)) // 100

    @property
    def _width(self) -> int:
        return self._size if self.form == "raw" else CODEBOOK.bands

    def _sections(self, blocks: Iterable[Samples]) -> Iterator[_Timed]:
        """The vectors of the blocks that are not silent."""
        waiting: list[_Timed] = []
        seen = 0
        for frames in stream_frames(blocks, self._size, self._hop):
            audible = np.flatnonzero(frames.var(axis=1) > _SILENT_POWER)
            if len(audible):
                vectors = frames[audible] if self.form == "raw" else _fine_structure(frames[audible])
                waiting.append((_unit(vectors), ((seen + audible) * self._hop / CODEBOOK.rate_hz).astype(np.float32)))
            seen += len(frames)
            if sum(len(times_s) for _, times_s in waiting) >= CODEBOOK.section_blocks:
                yield _joined(waiting)
                waiting = []
        if waiting:
            yield _joined(waiting)


def _fine_structure(frames: Features) -> Features:
    """The log spectrum above its own envelope: the microphone shapes the envelope, and noise fills what is below."""
    window, bands, smoothing = _transforms(frames.shape[1])
    spectra = scipy.fft.rfft(frames * window)
    power = (spectra.real**2 + spectra.imag**2)[:, : len(bands)] @ bands
    levels = np.log1p(power / (CODEBOOK.floor * (power @ smoothing) + 1e-9))
    return levels - levels @ smoothing


@cache
def _transforms(size: int) -> tuple[Samples, Features, Features]:
    knee_hz = CODEBOOK.linear_below_hz
    centres = np.geomspace(knee_hz + CODEBOOK.lowest_hz, knee_hz + CODEBOOK.highest_hz, CODEBOOK.bands) - knee_hz
    centres *= size / CODEBOOK.rate_hz
    reach = np.maximum(np.gradient(centres), 1)
    bands = np.maximum(1 - np.abs(np.arange(int(centres[-1] + reach[-1]) + 1)[:, None] - centres) / reach, 0)
    near = (
        np.abs(np.subtract.outer(np.arange(CODEBOOK.bands), np.arange(CODEBOOK.bands))) <= CODEBOOK.envelope_bands // 2
    )
    bands, smoothing = ((matrix / matrix.sum(axis=0)).astype(np.float32) for matrix in (bands, near))
    return np.hanning(size).astype(np.float32), bands, smoothing


def _train(section: _Timed, count: int, rng: np.random.Generator) -> _Timed:
    vectors, times_s = section
    centroids = _unit(kmeans(vectors, max(count, 1), rng))
    return centroids, times_s[nearest(centroids, vectors)[0]]


def _densest(votes_s: NDArray[np.float32]) -> NDArray[np.intp]:
    """The votes in the half second that holds most, in rising order."""
    order = np.argsort(votes_s)
    ends = np.searchsorted(votes_s[order], votes_s[order] + 0.5)
    first = int((ends - np.arange(len(order))).argmax())
    return order[first : ends[first]]


def _joined(parts: Sequence[_Timed]) -> _Timed:
    return np.concatenate([vectors for vectors, _ in parts]), np.concatenate([times_s for _, times_s in parts])


def _unit(vectors: Features) -> Features:
    return vectors / (np.sqrt(np.einsum("ij,ij->i", vectors, vectors))[:, None] + 1e-12)
