"""Reads a tune from a MIDI file, and plays it with a plain band, for qbsh.py."""

import struct
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hashprint.arrays import Samples

RATE_HZ = 16_000

_NOTE_OFF, _NOTE_ON, _ONE_BYTE_KINDS = 0x8, 0x9, (0xC, 0xD)
_META, _SYSTEM, _SET_TEMPO = 0xFF, 0xF0, 0x51
_CHORD_BEATS = 2
_TRIADS = [(root, root + third, root + 7) for third in (4, 3) for root in range(12)]


class Note(NamedTuple):
    start_beats: float
    end_beats: float
    midi: int


def read_tune(path: Path) -> tuple[list[Note], float]:
    """The notes of every track, and the seconds of a beat. The tempo is taken to be steady."""
    content = path.read_bytes()
    tracks, ticks_per_beat = struct.unpack_from(">HH", content, 10)
    notes, beat_s, at = [], 0.5, 14
    for _ in range(tracks):
        end, sounding = at + 8 + int.from_bytes(content[at + 4 : at + 8]), dict[int, int]()
        for tick, status, data in _events(iter(content[at + 8 : end])):
            if status == _META and data[0] == _SET_TEMPO and not tick:
                beat_s = int.from_bytes(data[1:]) / 1e6
            elif status >> 4 in (_NOTE_OFF, _NOTE_ON):
                if data[0] in sounding:
                    notes.append(Note(sounding.pop(data[0]) / ticks_per_beat, tick / ticks_per_beat, data[0]))
                if status >> 4 == _NOTE_ON and data[1]:
                    sounding[data[0]] = tick
        at = end
    return notes, beat_s


def arrange(notes: list[Note], beat_s: float, rng: np.random.Generator) -> Samples:
    """Mono samples at `RATE_HZ`: the tune in a random key, over the triads that fit it best and their bass."""
    raised = round(rng.uniform(62, 72) - np.mean([note.midi for note in notes]))
    notes = [note._replace(midi=note.midi + raised) for note in notes]
    beats = int(max(note.end_beats for note in notes)) + 1
    parts = [(note, 1.0, 0.2) for note in notes]  # with its level, and its vibrato in semitones
    for beat in range(0, beats, _CHORD_BEATS):
        held = np.zeros(12)
        for note in notes:
            held[note.midi % 12] += max(0, min(note.end_beats, beat + _CHORD_BEATS) - max(note.start_beats, beat))
        triad = _TRIADS[int(np.argmax(held[np.mod(_TRIADS, 12)].sum(axis=1) + 0.1 * rng.random(len(_TRIADS))))]
        parts += [(Note(beat, beat + _CHORD_BEATS, 48 + pitch), 0.45, 0) for pitch in triad]
        parts += [(Note(beat + each, beat + each + 0.8, 36 + triad[0]), 0.8, 0) for each in range(_CHORD_BEATS)]
    song, rolloff = np.zeros(round((beats + _CHORD_BEATS) * beat_s * RATE_HZ), np.float32), rng.uniform(0.8, 1.6)
    for note, level, vibrato_semitones in parts:
        first, end = (round(each * beat_s * RATE_HZ) for each in note[:2])
        song[first:end] += level * _tone(note.midi, end - first, vibrato_semitones, rolloff)
    return song * np.float32(0.9 / np.abs(song).max())


def _tone(midi: int, length: int, vibrato_semitones: float, rolloff: float) -> Samples:
    time_s = np.arange(length, dtype=np.float32) / RATE_HZ
    pitch_hz = 440 * 2 ** ((midi - 69 + vibrato_semitones * np.sin(2 * np.pi * 5.5 * time_s)) / 12)
    phase = (2 * np.pi / RATE_HZ * np.cumsum(pitch_hz, dtype=np.float64)).astype(np.float32)
    envelope = np.minimum(np.minimum(time_s, time_s[::-1]) / 0.02, 1) * (0.5 + 0.5 * np.exp(-3 * time_s))
    return envelope * sum(np.sin(harmonic * phase) / harmonic**rolloff for harmonic in range(1, 7))


def _events(stream: Iterator[int]) -> Iterator[tuple[int, int, bytes]]:
    """A track's events: the tick, the status byte, and the data, which for a meta event starts with its type."""
    tick = status = 0
    for first in stream:
        tick += _varying_number(first, stream)
        data = [next(stream)]
        if data[0] >= _SYSTEM:
            kind = [next(stream)] if data[0] == _META else []
            yield tick, data[0], bytes([*kind, *islice(stream, _varying_number(next(stream), stream))])
            continue
        if data[0] & 0x80:  # otherwise the status is that of the event before
            status, data = data[0], [next(stream)]
        yield tick, status, bytes(data if status >> 4 in _ONE_BYTE_KINDS else [*data, next(stream)])


def _varying_number(byte: int, stream: Iterator[int]) -> int:
    number = byte & 0x7F
    while byte & 0x80:
        byte = next(stream)
        number = number << 7 | byte & 0x7F
    return number
