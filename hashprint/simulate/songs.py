"""Small synthetic songs, for the demo and the tests. A seed is one song: a longer duration plays more of it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
import soxr

from hashprint.arrays import Samples

RATE_HZ = 22_050  # songs are played at one rate and resampled, so that the rate never changes the song
_WAVE_SAMPLES = 2048
_STEPS_PER_BEAT = 4
_SCALES = (
    (0, 2, 4, 5, 7, 9, 11),  # major
    (0, 2, 3, 5, 7, 8, 10),  # minor
    (0, 2, 3, 5, 7, 9, 10),  # Dorian
    (0, 2, 4, 5, 7, 9, 10),  # Mixolydian
    (0, 1, 3, 5, 7, 8, 10),  # Phrygian
    (0, 2, 3, 5, 7, 8, 11),  # harmonic minor
)

Role = Literal["lead", "keys", "bass", "drums"]


class MelodyNote(NamedTuple):
    part: Role
    start: int  # in samples at `RATE_HZ`, like the length
    length: int
    pitch: float  # MIDI; for the drums, which drum
    gain: float


@dataclass
class _Instrument:
    """A bright and a mellow waveform; each note fades from the first to the second."""

    bright: Samples
    mellow: Samples
    attack_s: float
    decay_s: float
    vibrato_hz: float
    played: dict[tuple[float, int], Samples] = field(default_factory=dict)

    def note(self, midi_pitch: float, length: int) -> Samples:
        if (midi_pitch, length) not in self.played:
            time_s = np.arange(length, dtype=np.float32) / RATE_HZ
            wobble_s = 1e-4 * np.sin(2 * np.pi * self.vibrato_hz * time_s)
            cycles = 440 * 2 ** ((midi_pitch - 69) / 12) * (time_s + wobble_s)
            places = (cycles * _WAVE_SAMPLES).astype(np.int32) & (_WAVE_SAMPLES - 1)
            fading = np.exp(-time_s / self.decay_s)
            edges = np.minimum(np.minimum(time_s / self.attack_s, time_s[::-1] / 0.02), 1)
            wave = fading * self.bright[places] + (1 - fading) * self.mellow[places] * 0.5
            self.played[midi_pitch, length] = edges * wave
        return self.played[midi_pitch, length]


def _instrument(rng: np.random.Generator, harmonics: int, level: float) -> _Instrument:
    numbers = np.arange(1, harmonics + 1)
    strengths = rng.uniform(0.15, 1, harmonics) / numbers ** rng.uniform(0.4, 1.3)
    waves = np.sin(2 * np.pi * np.outer(numbers, np.arange(_WAVE_SAMPLES)) / _WAVE_SAMPLES)
    bright, mellow = (level * (s / np.linalg.norm(s)) @ waves for s in (strengths, strengths / numbers))
    attack_s, decay_s, vibrato_hz = rng.uniform(0.004, 0.04), rng.uniform(0.15, 0.9), rng.uniform(0, 6)
    return _Instrument(bright.astype(np.float32), mellow.astype(np.float32), attack_s, decay_s, vibrato_hz)


def _drum_kit(rng: np.random.Generator) -> list[Samples]:
    time_s = np.arange(RATE_HZ // 4) / RATE_HZ
    noise = rng.standard_normal(len(time_s) + 2)
    kick = np.sin(2 * np.pi * (rng.uniform(45, 70) * time_s - 3 * np.expm1(-time_s / 0.03)))
    snare = 0.4 * noise[2:] + np.sin(2 * np.pi * rng.uniform(160, 260) * time_s)
    hat = np.diff(noise, 2)
    level = rng.uniform(0.4, 1)
    shapes = ((kick, 0.35, 0.06), (snare, 0.16, rng.uniform(0.03, 0.06)), (hat, 0.02, rng.uniform(0.01, 0.04)))
    return [(level * gain * wave * np.exp(-time_s / decay_s)).astype(np.float32) for wave, gain, decay_s in shapes]


class Instruments(NamedTuple):
    pitched: dict[Role, _Instrument]
    kit: list[Samples]

    def sound(self, note: MelodyNote) -> Samples:
        if note.part == "drums":
            return self.kit[int(note.pitch)] * note.gain
        return self.pitched[note.part].note(note.pitch, note.length) * note.gain


def choose_instruments(rng: np.random.Generator) -> Instruments:
    lead, keys, bass = _instrument(rng, 7, 0.2), _instrument(rng, 6, 0.08), _instrument(rng, 9, 0.16)
    return Instruments({"lead": lead, "keys": keys, "bass": bass}, _drum_kit(rng))


class _Band:
    """Four players who improvise bar by bar in one key, tempo and groove."""

    def __init__(self, seed: int) -> None:
        self.rng = rng = np.random.default_rng([seed, 0x50_4E_47])
        self.step_samples = round(RATE_HZ * 60 / rng.uniform(76, 156) / _STEPS_PER_BEAT)
        self.bar_steps = _STEPS_PER_BEAT * int(rng.choice([3, 4, 4, 4]))
        self.tonic = int(rng.integers(52, 64)) + rng.uniform(-0.15, 0.15)
        self.scale = _SCALES[rng.integers(len(_SCALES))]
        self.instruments = choose_instruments(rng)
        self.groove = rng.random((3, self.bar_steps)) * [[0.3], [0.2], [1]]  # the chance of each hit
        self.groove[0, ::8] = self.groove[1, 4::8] = 0.95
        self.melody_degree, self.chord_degree = 9, 0

    def notes(self, duration_s: float) -> Iterator[MelodyNote]:
        for bar_start in range(0, _padded_length(duration_s), self.bar_steps * self.step_samples):
            yield from (note._replace(start=bar_start + note.start) for note in self._bar())

    def _bar(self) -> Iterator[MelodyNote]:
        self.chord_degree = (self.chord_degree + int(self.rng.integers(1, 7))) % 7
        for step, steps in self._rhythm((1, 2, 2, 2, 3, 4, 6)):
            leap = int(self.rng.choice([-4, -3, -2, -1, -1, 1, 1, 2, 3, 4]))
            self.melody_degree += leap if 3 <= self.melody_degree + leap <= 15 else -leap
            yield self._note("lead", self.melody_degree, step, steps)
        for step, steps in self._rhythm((4, 4, 8)):
            for interval in (0, 2, 4):
                yield self._note("keys", (self.chord_degree + interval) % 7, step, steps)
        for step, steps in self._rhythm((2, 4, 4)):
            yield self._note("bass", self.chord_degree + int(self.rng.choice([0, 0, 2, 4])) - 14, step, steps)
        for drum, step in np.argwhere(self.rng.random(self.groove.shape) < self.groove):
            yield MelodyNote("drums", int(step) * self.step_samples, 0, int(drum), self.rng.uniform(0.6, 1))

    def _rhythm(self, lengths: tuple[int, ...]) -> Iterator[tuple[int, int]]:
        step = 0
        while step < self.bar_steps:
            steps = min(lengths[self.rng.integers(len(lengths))], self.bar_steps - step)
            if self.rng.random() > 0.08:  # else a rest
                yield step, steps
            step += steps

    def _note(self, part: Role, degree: int, step: int, steps: int) -> MelodyNote:
        octave, place = divmod(degree, 7)
        pitch = self.tonic + 12 * octave + self.scale[place]
        return MelodyNote(part, step * self.step_samples, steps * self.step_samples, pitch, self.rng.uniform(0.65, 1))


def compose(seed: int, duration_s: float, rate_hz: int) -> Samples:
    """Mono samples of melody, chords, bass and drums that never repeat exactly. The seed sets key, tempo and sound."""
    band = _Band(seed)
    return at_rate(play(band.notes(duration_s), band.instruments, duration_s), rate_hz, duration_s)


def score(seed: int, duration_s: float) -> list[MelodyNote]:
    """The notes that `compose` plays, to the end of the last bar."""
    return list(_Band(seed).notes(duration_s))


def play(notes: Iterable[MelodyNote], instruments: Instruments, duration_s: float) -> Samples:
    """Mono samples at `RATE_HZ`, a little longer than asked for."""
    song = np.zeros(_padded_length(duration_s), np.float32)
    for note in notes:
        sound = instruments.sound(note)[: max(len(song) - note.start, 0)]
        song[note.start : note.start + len(sound)] += sound
    return np.tanh(song) * np.float32(0.9)


def at_rate(samples: Samples, rate_hz: int, duration_s: float) -> Samples:
    """The first `duration_s` of samples at `RATE_HZ`, resampled."""
    return (samples if rate_hz == RATE_HZ else soxr.resample(samples, RATE_HZ, rate_hz))[: round(duration_s * rate_hz)]


def _padded_length(duration_s: float) -> int:
    """In samples, with some to spare for the resampler's edge."""
    return round(duration_s * RATE_HZ) + RATE_HZ // 10
