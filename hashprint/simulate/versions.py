"""A composed song as others would give it: played again by another band, or hummed.

The `seed`, `start_s` and `duration_s` say which stretch of which song is meant, in the time of `compose`. The result
lasts about `duration_s / tempo`.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Samples
from hashprint.simulate.songs import RATE_HZ, MelodyNote, at_rate, choose_instruments, play, score

_DRIFT, _DRIFT_PERIOD_S = 0.06, 17.0  # the tempo wanders by that share either way
_TIMING_ERROR_S = 0.02
_NOTE_ERROR_SEMITONES = 0.2
_VIBRATO_SEMITONES, _VIBRATO_HZ = 0.12, 5.5
_SLIDE_S = 0.04
_LOWEST_SUNG_MIDI = 40  # a note below E2 is sung an octave higher


@dataclass(frozen=True)
class Singer:
    middle_midi: float  # the tune is moved by octaves to lie around it
    harmonics: tuple[float, ...]


HUMMER = Singer(59, (1, 0.45, 0.2, 0.1, 0.05))
WHISTLER = Singer(HUMMER.middle_midi + 24, (1, 0.02))
BASS = Singer(47, (0.6, 1, 0.7, 0.6, 0.5, 0.3, 0.2, 0.1))


def perform(
    seed: int, start_s: float, duration_s: float, rate_hz: int, *, semitones: float = 0, tempo: float = 1, take: int = 0
) -> Samples:
    """Mono samples of the song rearranged for other instruments, at a drifting tempo. Each `take` is another band."""
    rng = np.random.default_rng([seed, take, 1])
    notes = _notes_as_given(seed, start_s, duration_s, semitones, tempo, rng)
    notes = _rearranged(notes, rng)
    return at_rate(play(notes, choose_instruments(rng), duration_s / tempo), rate_hz, duration_s / tempo)


def hum(
    seed: int,
    start_s: float,
    duration_s: float,
    rate_hz: int,
    *,
    semitones: float = 0,
    tempo: float = 1,
    singer: Singer = HUMMER,
) -> Samples:
    """Mono samples of one voice on the song's melody, a little out of tune and out of time."""
    rng = np.random.default_rng([seed, 2])
    notes = [note for note in _notes_as_given(seed, start_s, duration_s, semitones, tempo, rng) if note.part == "lead"]
    time_s = np.arange(round(duration_s / tempo * RATE_HZ)) / RATE_HZ
    breath = 0.002 * rng.standard_normal(len(time_s))
    if not notes:
        return at_rate(breath.astype(np.float32), rate_hz, duration_s / tempo)
    pitches = np.array([note.pitch for note in notes]) + rng.normal(0, _NOTE_ERROR_SEMITONES, len(notes))
    pitches += 12 * round((singer.middle_midi - np.median(pitches)) / 12)
    pitches[pitches < _LOWEST_SUNG_MIDI] += 12
    along = partial(_along_notes, notes, time_s)
    midi = along(pitches, pitches) + _VIBRATO_SEMITONES * np.sin(2 * np.pi * _VIBRATO_HZ * time_s)
    phase = 2 * np.pi * np.cumsum(440 * 2 ** ((midi - 69) / 12)) / RATE_HZ
    wave = sum(strength * np.sin(number * phase) for number, strength in enumerate(singer.harmonics, 1))
    loudness = along(np.zeros(len(notes)), np.array([note.gain for note in notes]))
    voice = 0.6 / sum(singer.harmonics) * loudness * wave + breath
    return at_rate(voice.astype(np.float32), rate_hz, duration_s / tempo)


def _notes_as_given(
    seed: int, start_s: float, duration_s: float, semitones: float, tempo: float, rng: np.random.Generator
) -> list[MelodyNote]:
    """The stretch's notes, in the new key and time."""
    phase, turn = rng.uniform(0, 2 * np.pi), 2 * np.pi / _DRIFT_PERIOD_S

    def moved(sample: int) -> int:
        time_s = max(sample / RATE_HZ - start_s, 0)
        return round((time_s + _DRIFT / turn * (np.sin(turn * time_s + phase) - np.sin(phase))) / tempo * RATE_HZ)

    return [
        note._replace(
            start=moved(note.start),
            length=moved(note.start + note.length) - moved(note.start),
            pitch=note.pitch if note.part == "drums" else note.pitch + semitones,
        )
        for note in score(seed, start_s + duration_s)
        if start_s <= note.start / RATE_HZ < start_s + duration_s
    ]


def _rearranged(notes: list[MelodyNote], rng: np.random.Generator) -> list[MelodyNote]:
    """The same tune and chords, with the chords voiced in another way, other drumming, and a player's own touch."""
    lowest_key_midi = min((note.pitch for note in notes if note.part == "keys"), default=0) + rng.integers(4, 9)

    def own(note: MelodyNote) -> MelodyNote:
        pitch = note.pitch
        if note.part == "keys":
            pitch = lowest_key_midi + (pitch - lowest_key_midi + 0.5) % 12 - 0.5
        elif note.part == "drums":
            pitch = int(rng.choice([pitch, 1, 2]))
        start = max(note.start + round(rng.normal(0, _TIMING_ERROR_S) * RATE_HZ), 0)
        return MelodyNote(note.part, start, round(note.length * rng.uniform(0.75, 1.05)), pitch, rng.uniform(0.5, 1))

    return [own(note) for note in notes]


def _along_notes(
    notes: list[MelodyNote], time_s: NDArray[np.float64], at_edges: NDArray[np.float64], within: NDArray[np.float64]
) -> NDArray[np.float64]:
    """A value for each time, which slides from each note's `at_edges` to its `within` and back, and on to the next."""
    starts_s, lengths_s = np.array([(note.start, note.length) for note in notes]).T / RATE_HZ
    slides_s, ends_s = np.minimum(_SLIDE_S, lengths_s / 3), starts_s + lengths_s
    corners_s = np.column_stack(
        [starts_s + slides_s / 4, starts_s + slides_s, ends_s - slides_s, ends_s - slides_s / 4]
    )
    return np.interp(time_s, corners_s.ravel(), np.column_stack([at_edges, within, within, at_edges]).ravel())
