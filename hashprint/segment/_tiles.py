"""A mix as tiles of about three seconds, each described by its partials, its pulse and its timbre."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hashprint._arrays import Features, Samples

RATE_HZ = 10_240  # the engine's, so that one decode feeds both; importing it from there would load SciPy
_TILE_SAMPLES = 1 << 15
TILE_S = _TILE_SAMPLES / RATE_HZ

_LONG_FRAME = 8192  # bins of about 1 Hz tell one record's tuning and bass line from the next one's
_SHORT_FRAME = 256
_STEPS_PER_TILE = _TILE_SAMPLES // _SHORT_FRAME
_PARTIAL_BINS = slice(round(33 * _LONG_FRAME / RATE_HZ), round(2400 * _LONG_FRAME / RATE_HZ))
_COLOUR_EDGES = tuple(int(hertz * _LONG_FRAME / RATE_HZ) for hertz in np.geomspace(30, 4000, 28))
_ONSET_EDGES = (1, 3, 6, 10, 16, 26, 42, 70, 110)  # bins of a short frame
_PULSE_SHARE = 0.25  # of the similarity. Beat-matching hides a change of tempo, so the partials must carry most.
_BATCH_TILES = 3  # few enough to stay in the cache
_CHUNK_TILES = 512
_FLOOR = 1e-12


@dataclass(frozen=True)
class Tiles:
    vectors: NDArray[np.float16]  # (tiles, dimensions), of unit length: a dot product is a similarity
    timbre: Features  # (tiles, dimensions), whitened against how much it varies within a track
    log_power: NDArray[np.float32]  # (tiles,)

    def __len__(self) -> int:
        return len(self.vectors)

    def take(self, rows: NDArray[np.intp]) -> "Tiles":
        return Tiles(self.vectors[rows], self.timbre[rows], self.log_power[rows])

    def pooled(self, factor: int) -> "Tiles":
        """With `factor` tiles made one."""
        if factor == 1:
            return self
        vectors, timbre, log_power = (
            np.stack([rows[at : at + factor].mean(axis=0, dtype=np.float32) for at in range(0, len(self), factor)])
            for rows in (self.vectors, self.timbre, self.log_power)
        )
        return Tiles(unit(vectors).astype(np.float16), timbre, log_power)


def unit(rows: Features) -> Features:
    return rows / (np.linalg.norm(rows, axis=-1, keepdims=True) + np.float32(1e-9))


class Describer:
    """Describes samples at RATE_HZ as they pass on to another reader. It keeps about 6 MB an hour."""

    def __init__(self) -> None:
        self._partials: list[NDArray[np.float16]] = []
        self._colours: list[Features] = []
        self._onsets: list[Features] = []  # (steps, 2): low and high
        self._textures: list[Features] = []
        self._last_steps: Features | None = None

    def passing(self, blocks: Iterable[Samples]) -> Iterator[Samples]:
        waiting = [np.zeros(0, np.float32)]
        for block in blocks:
            waiting.append(block)
            if sum(map(len, waiting)) >= _BATCH_TILES * _TILE_SAMPLES:
                waiting = [self._take_tiles(np.concatenate(waiting))]
            yield block
        self._take_tiles(np.concatenate(waiting))

    def tiles(self) -> Tiles:
        """Once all the blocks have passed. What is left over at the end is less than a tile, and is dropped."""
        colour = np.concatenate(self._colours)
        self._partials = [np.concatenate(self._partials)]
        vectors = _similarity_vectors(self._partials[0], _pulse(np.concatenate(self._onsets)))
        return Tiles(vectors, _timbre(colour, np.concatenate(self._textures)), np.log(np.exp(colour).sum(axis=1)))

    def _take_tiles(self, samples: Samples) -> Samples:
        """Returns what is left over."""
        count = len(samples) // _TILE_SAMPLES
        if count:
            batch = samples[: count * _TILE_SAMPLES]
            long_power = _power(batch, _LONG_FRAME).reshape(count, -1, _LONG_FRAME // 2 + 1).mean(axis=1)
            self._partials.append(_prominence(np.sqrt(long_power[:, _PARTIAL_BINS]), 31).astype(np.float16))
            self._colours.append(np.log(_band_sums(long_power, _COLOUR_EDGES)))
            self._take_envelope(_band_sums(_power(batch, _SHORT_FRAME), _ONSET_EDGES))
        return samples[count * _TILE_SAMPLES :]

    def _take_envelope(self, envelope: Features) -> None:
        steps = np.concatenate([envelope[:2] if self._last_steps is None else self._last_steps, envelope])
        self._last_steps = envelope[-2:]
        levels = np.log(steps[1:] + steps[:-1])
        onsets = np.maximum(np.diff(levels, axis=0), 0)
        by_tile = (-1, _STEPS_PER_TILE, onsets.shape[1])
        attack, swell = onsets.reshape(by_tile).mean(axis=1), levels[1:].reshape(by_tile).std(axis=1)
        self._textures.append(3 * np.log(np.hstack([attack + 0.02, swell + 0.05])))
        self._onsets.append(onsets @ _bands((0, onsets.shape[1] // 2, onsets.shape[1])))


def _power(batch: Samples, frame_samples: int) -> Features:
    # With the default norm, NumPy transforms in double precision, several times more slowly.
    squares = np.fft.rfft(batch.reshape(-1, frame_samples) * _window(frame_samples), norm="forward").view(np.float32)
    squares *= squares
    return squares[:, ::2] + squares[:, 1::2] + np.float32(_FLOOR)


@cache
def _window(frame_samples: int) -> Samples:
    return np.hanning(frame_samples).astype(np.float32)


def _band_sums(power: Features, edges: tuple[int, ...]) -> Features:
    return power[:, : edges[-1]] @ _bands(edges)


@cache
def _bands(edges: tuple[int, ...]) -> Features:
    bins = np.arange(edges[-1])
    return np.array([(low <= bins) & (bins < high) for low, high in pairwise(edges)], np.float32).T.copy()


def _local_mean(rows: Features, width: int) -> Features:
    padded = np.pad(rows, [(0, 0)] * (rows.ndim - 1) + [(width // 2 + 1, width // 2)], mode="reflect")
    sums = np.cumsum(padded, axis=-1, dtype=np.float64)
    return (sums[..., width:] - sums[..., :-width]).astype(np.float32) / np.float32(width)


def _prominence(magnitudes: Features, width: int) -> Features:
    """Each bin against its neighbours, so that a quiet partial counts like a loud one and an equaliser not at all."""
    return np.log(magnitudes / _local_mean(magnitudes, width))


def _pulse(onsets: Features) -> Features:
    """The spectrum of the low and of the high onsets, over two tiles' time."""
    span = 2 * _STEPS_PER_TILE
    halves = np.pad(onsets, [(span // 4, span // 4), (0, 0)], mode="reflect")
    windows = sliding_window_view(halves, span, axis=0)[::_STEPS_PER_TILE]
    parts = []
    for first in range(0, len(windows), _CHUNK_TILES):
        chunk = windows[first : first + _CHUNK_TILES]
        tapered = (chunk - chunk.mean(axis=2, keepdims=True)) * np.hanning(span).astype(np.float32)
        spectrum = np.abs(np.fft.rfft(tapered, 2 * span, norm="forward"))[:, :, 6:190] + np.float32(1e-9)
        parts.append(((spectrum / _local_mean(spectrum, 41)) ** 1.5 - 1).reshape(len(chunk), -1))
    return np.concatenate(parts)


def _similarity_vectors(partials: NDArray[np.float16], pulse: Features) -> NDArray[np.float16]:
    """Recentred on the mix's mean, but less so in a short mix, whose mean is mostly one track."""
    count = len(partials)
    vectors = np.empty((count, partials.shape[1] + pulse.shape[1]), np.float16)
    columns = np.split(vectors, [partials.shape[1]], axis=1)
    kinds: list[NDArray[np.floating]] = [partials, pulse]
    for rows, into, share in zip(kinds, columns, (1 - _PULSE_SHARE, _PULSE_SHARE), strict=True):
        centre = rows.mean(axis=0, dtype=np.float32) * np.float32(count**2 / (count**2 + 250**2))
        for first in range(0, count, _CHUNK_TILES):
            chunk = slice(first, first + _CHUNK_TILES)
            into[chunk] = unit(rows[chunk] - centre) * share**0.5
    return vectors


def _timbre(colour: Features, texture: Features) -> Features:
    rows = np.hstack([colour - colour.mean(axis=1, keepdims=True), texture])
    drift = rows - np.roll(rows, 10, axis=0)
    variances, axes = np.linalg.eigh(drift.T @ drift / len(drift))
    return (rows - rows.mean(axis=0)) @ axes / np.sqrt(variances + 0.05 * variances.mean() + 1e-3)
