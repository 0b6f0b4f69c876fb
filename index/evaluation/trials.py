"""Clips whose true track is known: cut from the collection at seeded places, and degraded."""

import zlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from hashprint.arrays import Samples
from hashprint.audio.decode import read
from hashprint.errors import AudioError, HashprintError
from hashprint.simulate.conditions import RATE_HZ, Condition
from index.results import IndexedTrack, is_same_song

_ATTEMPTS = 5  # at finding an audible place in a track
_AUDIBLE_RMS = 1e-3


@dataclass(frozen=True)
class Trial:
    condition: str
    samples: Samples  # at RATE_HZ
    truth: IndexedTrack | None  # None: the music is not in the library
    held_out: frozenset[int] = frozenset()  # ids of tracks that are not searched for this clip


def hold_out(tracks: Sequence[IndexedTrack], share: float, seed: int) -> frozenset[int]:
    """The ids of the tracks that play unknown music, with their copies. At least one song stays known."""
    count = min(max(round(share * len(tracks)), share > 0), len(tracks) - 1)
    chosen: dict[str, list[IndexedTrack]] = {}
    for track in _shuffled(tracks, np.random.default_rng([seed, 0]))[:count]:
        chosen.setdefault(track.title, []).append(track)
    held = {track.id for track in tracks if any(is_same_song(track, other) for other in chosen.get(track.title, ()))}
    return frozenset(held if len(held) < len(tracks) else ())


def simulate(
    tracks: Sequence[IndexedTrack], count: int, conditions: Sequence[Condition], seed: int, *, known: bool
) -> Iterator[Trial]:
    """Trials from `count` places, spread evenly over the tracks, each under every condition."""
    rng = np.random.default_rng([seed, 1, known])
    needed_s = max(condition.source_s for condition in conditions) + 0.01
    usable = [track for track in _shuffled(tracks, rng) if track.duration_s >= needed_s]
    for number in range(count):
        source = None
        while usable and (source := cut_audible(usable[0], needed_s, rng)) is None:
            del usable[0]
        if source is None:
            if known:
                raise HashprintError(
                    f"No track has {needed_s:.0f} s of sound that can be read. Clips are cut from the music itself: "
                    "mount its disk, run `hashprint index`, or ask for shorter clips, as in --condition length:3."
                )
            return
        usable.append(usable.pop(0))
        for condition in conditions:
            noise = np.random.default_rng([seed, 2, known, number, zlib.crc32(condition.name.encode())])
            yield Trial(condition.name, condition.apply(source[1], noise), usable[-1] if known else None)


def cut_audible(track: IndexedTrack, length_s: float, rng: np.random.Generator) -> tuple[float, Samples] | None:
    """A clip's start in seconds, and its samples. None if the track cannot be read, or seems silent."""
    for _ in range(_ATTEMPTS):
        start_s = rng.uniform(0, max(track.duration_s - length_s, 0))
        try:
            samples = read(Path(track.path), RATE_HZ, start_s=track.start_s + start_s, limit_s=length_s)
        except AudioError:
            return None
        if len(samples) >= 0.99 * length_s * RATE_HZ and samples[:RATE_HZ].std() > _AUDIBLE_RMS:
            return start_s, samples
    return None


def _shuffled(tracks: Sequence[IndexedTrack], rng: np.random.Generator) -> list[IndexedTrack]:
    ordered = sorted(tracks, key=lambda track: track.path)  # ids depend on the order in which workers finished
    return [ordered[place] for place in rng.permutation(len(ordered))]
