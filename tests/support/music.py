"""Composed tracks as files, for tests that need a collection."""

from functools import cache
from pathlib import Path

from hashprint.arrays import Samples
from hashprint.audio.encode import FLAC, encode
from hashprint.simulate.songs import compose

RATE_HZ = 22_050
TRACK_S = 40.0
TRACK_COUNT = 8


@cache
def song(seed: int, duration_s: float = TRACK_S) -> Samples:
    """The shared collection holds seeds 1 to TRACK_COUNT, so any other seed is unknown music."""
    samples = compose(seed, duration_s, RATE_HZ)
    samples.flags.writeable = False
    return samples


def clip(seed: int, start_s: float = 12.0, duration_s: float = 8.0) -> Samples:
    return song(seed)[round(start_s * RATE_HZ) : round((start_s + duration_s) * RATE_HZ)].copy()


def write_song(path: Path, seed: int, duration_s: float = TRACK_S, *, tagged: bool = True) -> Path:
    tags = {"title": f"Song {seed}", "artist": f"Artist {seed}", "album": "Composed"} if tagged else {}
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(encode(song(seed, duration_s).copy(), RATE_HZ, FLAC, tags=tags))
    return path
