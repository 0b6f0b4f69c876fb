"""A library of composed music, and clips of it whose truth is known. Every sound follows from one seed.

The clips of a condition range from easy to hopeless, so that a search that gets a little worse loses some of them.
"""

import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from hashprint.arrays import Samples
from hashprint.audio.encode import FLAC, encode
from hashprint.simulate import degrade
from hashprint.simulate.no_music import NO_MUSIC, SOUND_OF_NO_MUSIC
from hashprint.simulate.songs import compose
from hashprint.simulate.versions import BASS, HUMMER, WHISTLER, hum, perform
from tests.support.plain_music import held_chords, techno

RATE_HZ = 16_000  # a voice note's

_SEEDS_PER_LIBRARY = 100_000
_FIRST_UNKNOWN = 50_000  # of those seeds; no library has so many songs
_NOISE_S = 40
_JINGLE_S = 4
# Composed notes are purer than real ones, so they can be found under far more noise.
_SNR_DB = {
    "whole": (0, 0),  # no noise is added to this and the next
    "clean": (0, 0),
    "amid-talk": (5, 20),
    "near": (-20, 20),
    "room": (-30, -4),
    "short": (-26, 0),
    "buried": (-46, -14),
    "shifted": (-26, 0),
    "edit": (-24, 2),
    "performance": (-10, 10),
    "hum": (12, 35),
    "clean-shifted": (10, 40),
    "close-performance": (10, 40),
}


@dataclass(frozen=True)
class Clip:
    samples: Samples  # at RATE_HZ
    condition: str
    track: str  # the true track's file name; empty if the library lacks it, and then so is the kind
    kind: str  # recording, performance or melody
    sound: str  # music, hum, talk or noise


class ComposedLibrary:
    def __init__(self, seed: int, songs: int, track_s: float, *, plain_tracks: int = 0) -> None:
        """`plain_tracks` is how many there are of each style in `PLAIN_STYLES`, besides the songs."""
        self.seed, self.track_s = seed, track_s
        self._songs, self._plain_tracks = songs, plain_tracks

    @cached_property
    def tracks(self) -> dict[str, Samples]:
        """Each track's samples by its file name."""
        styles = {"song": self._songs} | dict.fromkeys(PLAIN_STYLES, self._plain_tracks)
        return {_name(style, n): self._play(style, n) for style, count in styles.items() for n in range(count)}

    def write(self, folder: Path) -> Path:
        folder.mkdir(parents=True, exist_ok=True)
        for name, samples in self.tracks.items():
            (folder / name).write_bytes(encode(samples, RATE_HZ, FLAC))
        return folder

    def clips(
        self, condition: str, count: int, *, style: str = "song", is_known: bool = True, easier_db: float = 0
    ) -> Iterator[Clip]:
        """Clips of the tracks of one style in turn, or of others like them. Fewer clips are the first of more."""
        label = "-".join([*["unknown"] * (not is_known), *[style] * (style != "song"), condition])
        tracks = self._songs if style == "song" else self._plain_tracks
        first = zlib.crc32(label.encode())
        for number in range(count):
            rng = self._rng(label, number)
            place = (first + number) % tracks if is_known else _FIRST_UNKNOWN + (first + number) % _FIRST_UNKNOWN
            snr_db = rng.uniform(*_SNR_DB[condition]) + easier_db
            if condition == "performance":
                samples, kind = self._performed(self._seed_of(style, place), snr_db, rng), "performance"
            elif condition == "close-performance":
                samples, kind = self._performed_closely(self._seed_of(style, place), snr_db, rng), "performance"
            elif condition == "hum":
                samples, kind = self._hummed(self._seed_of(style, place), snr_db, rng), "melody"
            else:
                track = self.tracks[_name(style, place)] if is_known else self._play(style, place)
                samples, kind = self._recorded(condition, track, snr_db, rng), "recording"
            truth = (_name(style, place), kind) if is_known else ("", "")
            sound = "hum" if kind == "melody" or style == "solo" else "music"
            yield Clip(_at_full_scale(samples), label, *truth, sound)

    def no_music(self, sound: str, count: int) -> Iterator[Clip]:
        """Clips of one of `NO_MUSIC`. Every second one is heard across a room."""
        for number in range(count):
            rng = self._rng(sound, number)
            samples = NO_MUSIC[sound](_length(rng.uniform(4, 10)), RATE_HZ, rng)
            if number % 2:
                samples = self._in_room(samples, rng.uniform(15, 30), rng)
            yield Clip(_at_full_scale(samples), sound, "", "", SOUND_OF_NO_MUSIC.get(sound, "noise"))

    def _recorded(self, condition: str, track: Samples, snr_db: float, rng: np.random.Generator) -> Samples:
        match condition:
            case "whole":
                return track
            case "clean":
                return _cut(track, rng.uniform(3, 10), rng)
            case "amid-talk":
                before, after = (_cut(self._talk, rng.uniform(1, 4), rng) for _ in range(2))
                return np.concatenate([before, self._in_room(_cut(track, 6, rng), snr_db, rng), after])
            case "near":
                return self._with_crowd(_cut(track, 5, rng), snr_db, rng)
            case "room":
                return self._in_room(_cut(track, 5, rng), snr_db, rng)
            case "short":
                return self._in_room(_cut(track, rng.uniform(1.2, 2.5), rng), snr_db, rng)
            case "buried":
                return degrade.add_noise(music := _cut(track, 5, rng), _under(music, self._talk, rng), snr_db)
            case "shifted":
                factor, played = 1 + rng.choice([-1, 1]) * rng.uniform(0.02, 0.08), _cut(track, 5, rng)
                if rng.random() < 0.5:
                    return self._in_room(degrade.change_speed(played, factor), snr_db, rng)
                return self._in_room(degrade.change_tempo(played, RATE_HZ, factor), snr_db, rng)
            case "clean-shifted":
                factor, played = rng.uniform(1.02, 1.3) ** rng.choice([-1, 1]), _cut(track, 10, rng)
                return self._with_crowd(degrade.change_speed(played, factor), snr_db, rng)
            case "edit":
                factor = rng.uniform(1.16, 1.4) ** rng.choice([-1, 1])
                return self._with_crowd(degrade.change_speed(_cut(track, 7 * factor, rng), factor), snr_db, rng)
        raise ValueError(f"There is no condition {condition!r}.")

    def _performed(self, seed: int, snr_db: float, rng: np.random.Generator) -> Samples:
        """Another band's version in a room. Notes that are not in the song are mixed in at `snr_db`."""
        length_s, tempo, semitones = rng.uniform(6, 12), rng.uniform(0.8, 1.25), int(rng.integers(-5, 7))
        start_s, take = rng.uniform(0, self.track_s - length_s), int(rng.integers(1000))
        played = perform(seed, start_s, length_s, RATE_HZ, semitones=semitones, tempo=tempo, take=take)
        played = degrade.add_noise(played, _under(played, self._other_band, rng), snr_db)
        return self._in_room(played, rng.uniform(0, 15), rng)

    def _performed_closely(self, seed: int, snr_db: float, rng: np.random.Generator) -> Samples:
        """A clear version near the song's key and tempo, which is the hardest to tell from the recording."""
        length_s, tempo, semitones = (
            rng.uniform(8, 15),
            rng.choice([1, rng.uniform(0.94, 1.06)]),
            rng.choice([0, 0, -1, 2]),
        )
        start_s, take = rng.uniform(0, self.track_s - length_s), int(rng.integers(1000))
        played = perform(seed, start_s, length_s, RATE_HZ, semitones=int(semitones), tempo=tempo, take=take)
        return self._with_crowd(played, snr_db, rng)

    def _hummed(self, seed: int, snr_db: float, rng: np.random.Generator) -> Samples:
        length_s, tempo, semitones = rng.uniform(4, 10), rng.uniform(0.75, 1.2), rng.uniform(-5, 5)
        start_s, singer = rng.uniform(0, self.track_s - length_s), (HUMMER, HUMMER, WHISTLER, BASS)[rng.integers(4)]
        voice = hum(seed, start_s, length_s, RATE_HZ, semitones=semitones, tempo=tempo, singer=singer)
        return self._with_crowd(_wavering(voice, rng.uniform(0, 1.2), rng), snr_db, rng)

    def _in_room(self, samples: Samples, snr_db: float, rng: np.random.Generator) -> Samples:
        return self._with_crowd(degrade.reverberate(samples, RATE_HZ, rng.uniform(0.3, 0.9), rng), snr_db, rng)

    def _with_crowd(self, samples: Samples, snr_db: float, rng: np.random.Generator) -> Samples:
        return degrade.add_noise(samples, _under(samples, self._crowd, rng), snr_db)

    @cached_property
    def _crowd(self) -> Samples:
        return degrade.babble(_length(_NOISE_S), RATE_HZ, self._rng("crowd", 0))

    @cached_property
    def _talk(self) -> Samples:
        return degrade.babble(_length(_NOISE_S), RATE_HZ, self._rng("voices", 0), voices=2)

    @cached_property
    def _other_band(self) -> Samples:
        return compose(self._seed_of("song", _FIRST_UNKNOWN - 1), _NOISE_S, RATE_HZ)

    def _play(self, style: str, place: int) -> Samples:
        return (compose if style == "song" else PLAIN_STYLES[style])(self._seed_of(style, place), self.track_s, RATE_HZ)

    def _seed_of(self, style: str, place: int) -> int:
        """Styles share no seed, so that a solo or a jingle is not the tune of one of the songs."""
        styles = ["song", *PLAIN_STYLES]
        return (self.seed * len(styles) + styles.index(style)) * _SEEDS_PER_LIBRARY + place

    def _rng(self, label: str, number: int) -> np.random.Generator:
        return np.random.default_rng([self.seed, zlib.crc32(label.encode()), number])


PLAIN_STYLES: dict[str, Callable[[int, float, int], Samples]] = {
    "techno": techno,
    "chords": held_chords,
    "drone": lambda seed, duration_s, rate_hz: held_chords(seed, duration_s, rate_hz, chord_s=duration_s),
    "solo": lambda seed, duration_s, rate_hz: hum(seed, 0, duration_s, rate_hz, singer=(HUMMER, WHISTLER)[seed % 2]),
    "jingle": lambda seed, _, rate_hz: compose(seed, _JINGLE_S, rate_hz),
}


def _name(style: str, place: int) -> str:
    return f"{style}-{place:03}.flac"


def _cut(samples: Samples, length_s: float, rng: np.random.Generator) -> Samples:
    first = rng.integers(max(len(samples) - _length(length_s), 0) + 1)
    return samples[first : first + _length(length_s)]


def _under(samples: Samples, noise: Samples, rng: np.random.Generator) -> Samples:
    """A random stretch of the noise, as long as the samples."""
    return _cut(noise, len(samples) / RATE_HZ, rng)


def _wavering(voice: Samples, spread_semitones: float, rng: np.random.Generator) -> Samples:
    """The voice with an error in pitch that changes twice a second, as a poor singer's does."""
    places = np.arange(len(voice))
    corners = places[:: RATE_HZ // 2]
    speeds = 2 ** (np.interp(places, corners, rng.normal(0, spread_semitones, len(corners))) / 12)
    return np.interp(np.cumsum(speeds), places, voice, right=0).astype(np.float32)


def _length(duration_s: float) -> int:
    return round(duration_s * RATE_HZ)


def _at_full_scale(samples: Samples) -> Samples:
    return (samples * (0.9 / np.abs(samples).max())).astype(np.float32)
