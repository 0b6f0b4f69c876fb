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
    path.write_bytes(_as_the_releases_wrote(encode(song(seed, duration_s).copy(), RATE_HZ, FLAC, tags=tags), tags))
    return path


def _as_the_releases_wrote(flac: bytes, tags: dict[str, str]) -> bytes:
    """The file with one FFmpeg version in its comments, whichever wrote it. tests/data knows songs by their digest."""
    start, version = 42, "Lavf62.12.103"  # the comments' block follows STREAMINFO, which has a fixed size
    texts = [version, *(f"{name}={value}" for name, value in (tags | {"encoder": version}).items())]
    vendor, *comments = (len(text).to_bytes(4, "little") + text.encode() for text in texts)
    block = vendor + len(comments).to_bytes(4, "little") + b"".join(comments)
    end = start + 4 + int.from_bytes(flac[start + 1 : start + 4])
    return flac[: start + 1] + len(block).to_bytes(3) + block + flac[end:]
