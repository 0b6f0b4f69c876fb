"""Four-minute tracks that nobody will ask for, spliced from real music at the analysis stage.

Each piece is transposed by 3 to 8 semitones and played at least 20% slower or 25% faster; half are reversed too.
Whole semitones keep it in tune with real music, which makes it a harder rival than a detuned one.
Chroma and melody follow the same splices, so a distractor is a medley that no other distractor repeats.
"""

import json
import zlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features
from hashprint.audio.decode import stream
from hashprint.features.chroma import CLASSES
from hashprint.fingerprint.extract import Analysis, analyse
from hashprint.fingerprint.params import CONSTANT_Q, FRAMES_PER_S, PARAMETERS, PEAKS, RATE_HZ, SEQUENCE_POOL_FRAMES
from hashprint.fingerprint.peaks import Peaks, peaks_between, unpack_peaks
from index.build.ingest import digest_of

DURATION_S = 240

_PIECE_S = 30
_SEMITONES = [*range(-8, -2), *range(3, 9)]
_LEAST_TEMPO, _MOST_TEMPO = 1.25, 1.6  # or their reciprocals
_LEAST_SOURCE_FRAMES = int(_PIECE_S * FRAMES_PER_S * _MOST_TEMPO) + 2
_LEARNING_STRIDE = 17
_ARRAYS = ("features", "peaks", "chroma", "melody")


def cache_analysis(path: Path, cache: Path) -> Path:
    """The folder that holds the file's analysis. It is decoded only if none was made with today's parameters."""
    folder = cache / f"{digest_of(path)}-{zlib.crc32(json.dumps(PARAMETERS['prints']).encode()):08x}"
    if not folder.exists():
        analysis, unfinished = analyse(stream(path, RATE_HZ)), folder.with_suffix(".tmp")
        unfinished.mkdir(parents=True, exist_ok=True)
        for name in (*_ARRAYS, "tuning_semitones"):
            np.save(unfinished / f"{name}.npy", getattr(analysis, name))
        unfinished.rename(folder)
    return folder


class Splicer:
    def __init__(self, analyses: Sequence[Path]) -> None:
        sources = map(_load, analyses)
        self.sources = [source for source in sources if len(source.features) >= _LEAST_SOURCE_FRAMES]
        if not self.sources:
            raise ValueError(f"Distractors need tracks of {_LEAST_SOURCE_FRAMES // FRAMES_PER_S + 1} s or more.")
        frames = np.array([len(source.features) for source in self.sources])
        self.hours = frames.sum() / FRAMES_PER_S / 3600
        self._shares = frames / frames.sum()
        sample = np.concatenate([source.features[::_LEARNING_STRIDE] for source in self.sources])
        self._mean, self._deviation = sample.mean(axis=0), sample.std(axis=0) + 1e-6

    def distractor(self, number: int) -> Analysis:
        """The analysis of one distractor, which is the same for the same number and sources."""
        rng = np.random.default_rng(number)
        pieces = [self._piece(rng) for _ in range(DURATION_S // _PIECE_S)]
        peaks = [piece.peaks + (index * len(piece.features) << PEAKS.bin_bits) for index, piece in enumerate(pieces)]
        return Analysis(
            features=np.concatenate([piece.features for piece in pieces]),
            peaks=np.concatenate(peaks),
            chroma=np.concatenate([piece.chroma for piece in pieces]),
            melody=np.concatenate([piece.melody for piece in pieces]),
            tuning_semitones=pieces[0].tuning_semitones,
        )

    def _piece(self, rng: np.random.Generator) -> Analysis:
        source = self.sources[rng.choice(len(self.sources), p=self._shares)]
        tempo = rng.uniform(_LEAST_TEMPO, _MOST_TEMPO) ** rng.choice([-1, 1])
        frames = (np.arange(_PIECE_S * FRAMES_PER_S) * tempo).astype(np.intp)
        frames += rng.integers(len(source.features) - frames[-1])
        frames, semitones = frames[:: rng.choice([-1, 1])], int(rng.choice(_SEMITONES))
        rows = (frames[::SEQUENCE_POOL_FRAMES] // SEQUENCE_POOL_FRAMES).clip(max=len(source.chroma) - 1)
        return Analysis(
            features=self._transposed(source.features[frames], semitones),
            peaks=_peaks_at(source.peaks, frames, _moved_bins(semitones, rng)),
            chroma=_rotated(source.chroma[rows], semitones),
            melody=_rotated(source.melody[rows], semitones),
            tuning_semitones=source.tuning_semitones,
        )

    def _transposed(self, features: Features, semitones: int) -> Features:
        """What would come from beyond the edge comes from an octave inside. Each bin keeps its mean and spread."""
        octave = CONSTANT_Q.bins_per_octave
        origins = np.arange(CONSTANT_Q.bins) - semitones * octave // 12
        origins += octave * (origins < 0) - octave * (origins >= CONSTANT_Q.bins)
        gains = self._deviation / self._deviation[origins]
        return features.take(origins, axis=1) * gains + (self._mean - self._mean[origins] * gains)


def _load(folder: Path) -> Analysis:
    """Only the features are mapped, since each mapping holds a file open."""
    features, peaks, chroma, melody = (
        np.asarray(np.load(folder / f"{name}.npy", mmap_mode="r" if name == "features" else None)) for name in _ARRAYS
    )
    return Analysis(features, peaks, chroma, melody, float(np.load(folder / "tuning_semitones.npy")))


def _rotated(features: Features, semitones: int) -> Features:
    """(rows, registers × 12): features of pitch classes, raised by that much within each register."""
    return np.roll(features.reshape(len(features), -1, CLASSES), semitones, axis=2).reshape(features.shape)


def _moved_bins(semitones: int, rng: np.random.Generator) -> NDArray[np.intp]:
    """Where each bin's peaks go. Some notes go to the octave on the other side, so that the register stays."""
    bins = np.arange(PEAKS.bins).clip(PEAKS.lowest_bin)
    notes = np.rint(12 * np.log2(bins / PEAKS.lowest_bin)).astype(np.intp)
    inverted = (rng.random(notes[-1] + 1) < abs(semitones) / 12)[notes]
    moved = bins * 2 ** (semitones / 12 - np.sign(semitones) * inverted)
    moved *= np.where(moved < PEAKS.lowest_bin, 2, np.where(moved > PEAKS.bins - 1, 0.5, 1))
    return np.rint(moved).astype(np.intp)


def _peaks_at(peaks: Peaks, frames: NDArray[np.intp], moved_bins: NDArray[np.intp]) -> Peaks:
    """Each frame takes the peaks of one in the source, which keeps their number a second at any tempo."""
    repeated = np.diff(frames, prepend=-1) == 0
    frames = frames - 3 * repeated  # no bin peaks in two frames running, but a held note peaks again
    source_frames, bins = unpack_peaks(peaks_between(peaks, frames.min(), frames.max() + 1))
    firsts, ends = np.searchsorted(source_frames, [frames, frames + 1])
    counts = ends - firsts
    taken = np.repeat(ends - np.cumsum(counts), counts) + np.arange(counts.sum())
    packed = np.sort(np.repeat(np.arange(len(frames)), counts) << PEAKS.bin_bits | moved_bins[bins[taken]])
    return packed[np.diff(packed, prepend=-1) > 0].astype(np.uint32)
