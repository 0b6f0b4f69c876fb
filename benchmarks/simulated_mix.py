"""DJ mixes simulated from an index's own tracks, for the benchmarks beside this file."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hashprint.arrays import Samples
from hashprint.audio.decode import read
from hashprint.audio.encode import Encoding, encode
from hashprint.simulate.degrade import change_tempo
from index.results import IndexedTrack

_RATE_HZ = 22_050
_MP3 = Encoding("mp3", "libmp3lame", bit_rate=64_000)
_SHORTEST_TRACK_S = 215


@dataclass(frozen=True)
class SimulatedMix:
    path: Path
    tracks: list[IndexedTrack]
    starts_s: list[float]  # the middle of each crossfade


def simulate(path: Path, library: Sequence[IndexedTrack], count: int, seed: int) -> SimulatedMix:
    """A mix of plain crossfades, written to `path` as MP3."""
    mix, tracks, starts_s = crossfade(library, count, seed, _RATE_HZ)
    path.write_bytes(encode(mix, _RATE_HZ, _MP3))
    return SimulatedMix(path, tracks, starts_s)


def crossfade(
    library: Sequence[IndexedTrack], count: int, seed: int, rate_hz: int
) -> tuple[Samples, list[IndexedTrack], list[float]]:
    """The sound, tracks and starts. Each plays for 3 to 7 minutes, within 4% of its tempo, and fades for 8 to 30 s."""
    rng = np.random.default_rng(seed)
    long_enough = [track for track in library if track.duration_s >= _SHORTEST_TRACK_S]
    if len(long_enough) < count:
        sys.exit(f"The index needs {count} tracks of at least {_SHORTEST_TRACK_S} s.")
    tracks = [long_enough[at] for at in rng.permutation(len(long_enough))[:count]]
    mix, starts_s = np.zeros(0, np.float32), []
    for track in tracks:
        sound = read(Path(track.path), rate_hz, start_s=5, limit_s=min(track.duration_s - 20, rng.uniform(190, 420)))
        sound = change_tempo(sound / (8 * sound.std()), rate_hz, rng.uniform(0.96, 1.04))
        turn = np.linspace(0, np.pi / 2, min(len(mix), round(rng.uniform(8, 30) * rate_hz)), dtype=np.float32)
        alone, fading = np.split(mix, [len(mix) - len(turn)])
        starts_s.append((len(alone) + len(turn) / 2) / rate_hz)
        mix = np.concatenate([alone, fading * np.cos(turn) + sound[: len(turn)] * np.sin(turn), sound[len(turn) :]])
    return mix.clip(-1, 1), tracks, starts_s
