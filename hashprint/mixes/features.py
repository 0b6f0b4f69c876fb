"""From a mix's samples to its tiles, each described by its partials, its pulse and its timbre."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from cython_ext.means import mean_over_bins
from hashprint.arrays import Features, Samples, unit
from hashprint.features.framing import OverlappingBlocks
from hashprint.fingerprint.params import RATE_HZ
from hashprint.mixes.tiles import TILE_SAMPLES, Tiles, Vectors

_LONG_FRAME = 8192  # bins of about 1 Hz tell one record's tuning and bass line from the next one's
_SHORT_FRAME = 256
_STEPS_PER_TILE = TILE_SAMPLES // _SHORT_FRAME
_PARTIAL_BINS = slice(round(33 * _LONG_FRAME / RATE_HZ), round(2400 * _LONG_FRAME / RATE_HZ))
_BASS_BINS = round(200 * _LONG_FRAME / RATE_HZ) - _PARTIAL_BINS.start
_COLOUR_EDGES = tuple(int(hertz * _LONG_FRAME / RATE_HZ) for hertz in np.geomspace(30, 4000, 28))
_ONSET_EDGES = (1, 3, 6, 10, 16, 26, 42, 70, 110)  # bins of a short frame
_BATCH_TILES = 4  # few enough to stay in the cache
_CHUNK_TILES = 512
_FLOOR = 1e-12


def describe(blocks: Iterable[Samples]) -> Tiles:
    """The tiles of a mix, from samples at RATE_HZ: about 6 MB an hour. A last partial tile is dropped."""
    partials, colours, onsets, textures = [], [], [], []
    last_steps = None
    for batch in _batches(blocks):
        squares = _squares(batch, _LONG_FRAME)[:, :, : 2 * _COLOUR_EDGES[-1]].mean(axis=1)
        power = squares[:, ::2] + squares[:, 1::2] + np.float32(_FLOOR)
        partials.append(_prominence(np.sqrt(power[:, _PARTIAL_BINS])).astype(np.float16))
        colours.append(np.log(power @ _bands(_COLOUR_EDGES)))
        envelope = _envelope(batch)
        steps = np.concatenate([envelope[:2] if last_steps is None else last_steps, envelope])
        last_steps = envelope[-2:]
        levels = np.log(steps[1:] + steps[:-1])
        rises = np.maximum(np.diff(levels, axis=0), 0)
        textures.append(_texture(rises, levels[1:]))
        onsets.append(rises @ _bands((0, rises.shape[1] // 2, rises.shape[1])))
    colour, partials = np.concatenate(colours), [np.concatenate(partials)]
    bass, upper = map(_centred, np.split(partials[0], [_BASS_BINS], axis=1))
    pulse, timbre = _centred(_pulse(np.concatenate(onsets))), _timbre(colour, np.concatenate(textures))
    return Tiles(bass, upper, pulse, timbre, np.log(np.exp(colour).sum(axis=1)))


def _batches(blocks: Iterable[Samples]) -> Iterator[Samples]:
    """Each is (tiles, samples)."""
    cutter = OverlappingBlocks(TILE_SAMPLES, margin=0)
    for block in blocks:
        tiles = cutter.push(block)
        yield from (tiles[first : first + _BATCH_TILES] for first in range(0, len(tiles), _BATCH_TILES))


def _squares(batch: Samples, frame_samples: int) -> Features:
    """(tiles, frames, 2 × bins): of each bin's real and imaginary part."""
    frames = batch.reshape(len(batch), -1, frame_samples) * _window(frame_samples)
    # With the default norm, NumPy transforms in double precision, several times more slowly.
    parts = np.fft.rfft(frames, norm="forward").view(np.float32)
    parts *= parts
    return parts


def _envelope(batch: Samples) -> Features:
    """(steps, bands) of power."""
    bands = _bands(tuple(2 * edge for edge in _ONSET_EDGES))
    squares = _squares(batch, _SHORT_FRAME).reshape(len(batch) * _STEPS_PER_TILE, -1)
    return squares[:, : len(bands)] @ bands + (_FLOOR * np.diff(_ONSET_EDGES)).astype(np.float32)


def _texture(rises: Features, levels: Features) -> Features:
    """For each tile and band, how sharp its attacks are and how much it swells."""
    attack, swell = (rows.T.copy().reshape(rows.shape[1], -1, _STEPS_PER_TILE) for rows in (rises, levels))
    return 3 * np.log(np.vstack([attack.mean(axis=2) + 0.02, swell.std(axis=2) + 0.05]).T)


@cache
def _window(frame_samples: int) -> Samples:
    return np.hanning(frame_samples).astype(np.float32)


@cache
def _bands(edges: tuple[int, ...]) -> Features:
    bins = np.arange(edges[-1])
    return np.array([(low <= bins) & (bins < high) for low, high in pairwise(edges)], np.float32).T.copy()


def _prominence(magnitudes: Features) -> Features:
    """Each bin against its neighbours, so that a quiet partial counts like a loud one and an equaliser not at all."""
    return np.log(magnitudes / mean_over_bins(magnitudes, 31))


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
        rows = np.ascontiguousarray(spectrum.reshape(-1, spectrum.shape[2]))
        parts.append(((rows / mean_over_bins(rows, 41)) ** 1.5 - 1).reshape(len(chunk), -1))
    return np.concatenate(parts)


def _centred(rows: NDArray[np.floating]) -> Vectors:
    """Recentred on the mix's mean, but less so in a short mix, whose mean is mostly one track."""
    count, vectors = len(rows), np.empty(rows.shape, np.float16)
    centre = rows.mean(axis=0, dtype=np.float32) * np.float32(count**2 / (count**2 + 250**2))
    for first in range(0, count, _CHUNK_TILES):
        chunk = slice(first, first + _CHUNK_TILES)
        vectors[chunk] = unit(rows[chunk] - centre)
    return vectors


def _timbre(colour: Features, texture: Features) -> Features:
    rows = np.hstack([colour - colour.mean(axis=1, keepdims=True), texture])
    drift = rows - np.roll(rows, 10, axis=0)
    variances, axes = np.linalg.eigh(drift.T @ drift / len(drift))
    return (rows - rows.mean(axis=0)) @ axes / np.sqrt(variances + 0.05 * variances.mean() + 1e-3)
