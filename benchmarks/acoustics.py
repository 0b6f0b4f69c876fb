"""The room, the crowd and the microphone between a sound and its voice note, for the makers of clips."""

import argparse
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.signal import fftconvolve

from hashprint.arrays import Samples
from hashprint.audio.decode import read
from hashprint.errors import UsageError
from hashprint.simulate import degrade
from hashprint.simulate.conditions import RATE_HZ

_MICROPHONE_CUTOFF_HZ = 200


@dataclass(frozen=True)
class Acoustics:
    """Two impulse responses and a recording, at RATE_HZ. What is None is synthesised."""

    room: Samples | None
    microphone: Samples | None
    crowd: Samples | None
    rt60_s: float  # of the synthesised room

    def across_room(self, sound: Samples, snr_db: float, rng: np.random.Generator) -> Samples:
        """What a phone hears of the sound across the room, with the crowd `snr_db` below it."""
        noise = self.crowd_noise(len(sound), rng)
        return self.through_microphone(degrade.add_noise(self.through_room(sound, rng), noise, snr_db))

    def through_room(self, sound: Samples, rng: np.random.Generator) -> Samples:
        if self.room is None:
            return degrade.reverberate(sound, RATE_HZ, self.rt60_s, rng)
        return _convolve(sound, self.room)

    def through_microphone(self, sound: Samples) -> Samples:
        if self.microphone is None:
            return degrade.high_pass(sound, RATE_HZ, _MICROPHONE_CUTOFF_HZ)
        return _convolve(sound, self.microphone)

    def crowd_noise(self, length: int, rng: np.random.Generator) -> Samples:
        if self.crowd is None:
            return degrade.babble(length, RATE_HZ, rng)
        return self.crowd.take(rng.integers(len(self.crowd)) + np.arange(length), mode="wrap")


def add_acoustics_options(parser: argparse.ArgumentParser, room: str = "room") -> None:
    group = parser.add_argument_group("recorded acoustics", "What you leave out is synthesised.")
    group.add_argument(f"--{room}", dest="room", type=Path, metavar="FILE", help=f"a {room}'s impulse response")
    group.add_argument("--microphone", type=Path, metavar="FILE", help="a microphone's impulse response")
    group.add_argument("--crowd", type=Path, metavar="FILE", help="a recording of background noise")


def read_acoustics(options: argparse.Namespace, rt60_s: float = 0.6) -> Acoustics:
    return Acoustics(_read_sound(options.room), _read_sound(options.microphone), _read_sound(options.crowd), rt60_s)


def _read_sound(path: Path | None) -> Samples | None:
    if path is None:
        return None
    if not (sound := read(path, RATE_HZ)).any():
        raise UsageError(f"{path} is silent. Give another recording.")
    return sound


def _convolve(sound: Samples, response: Samples) -> Samples:
    """The sound through an impulse response, at the same length and without the delay before the response's peak."""
    return fftconvolve(sound, response)[np.abs(response).argmax() :][: len(sound)].astype(np.float32)
