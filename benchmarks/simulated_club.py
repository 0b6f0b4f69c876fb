"""Beat-matched club mixes simulated from an index's tracks that keep a steady dance tempo."""

import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from unittest.mock import patch

import numpy as np
from scipy.signal import butter, oaconvolve, sosfilt, sosfiltfilt

from hashprint.arrays import Samples
from hashprint.audio.decode import read
from hashprint.fingerprint.params import RATE_HZ
from hashprint.simulate.degrade import add_noise, babble, change_speed, change_tempo
from index.monitor import follow
from index.results import IndexedTrack
from index.search.identify import search

_TRACKS = 8
_PITCH_FADER = 0.085
_ONSET_HOP = 64
_LEAST_BARS = 30
_ORDINARY_BARS = 88  # a track with fewer is cut in and out


@dataclass(frozen=True)
class Record:
    track: IndexedTrack
    sound: Samples  # from its first beat
    bpm: float


@dataclass(frozen=True)
class ClubMix:
    direct: Samples  # at RATE_HZ, like `hall`
    hall: Samples
    tracks: list[IndexedTrack]
    lacking: frozenset[int]  # the track that the library is to be without
    bpm: float
    starts_s: list[float]  # where the bass is swapped
    ins_s: list[float]
    outs_s: list[float]


def dance_records(library: Sequence[IndexedTrack]) -> list[Record]:
    """The tracks with a steady beat of 112 to 160 BPM."""
    records = []
    for track in sorted(library, key=lambda track: track.path):
        sound = read(Path(track.path), RATE_HZ, start_s=track.start_s, limit_s=min(track.duration_s, 300))
        power = np.square(sound[: len(sound) // _ONSET_HOP * _ONSET_HOP]).reshape(-1, _ONSET_HOP).mean(axis=1)
        onsets = np.diff(np.sqrt(power), prepend=0).clip(0)
        size = 1 << 21
        spectrum = np.fft.rfft(onsets - onsets.mean(), size)
        bins_per_bpm = size * _ONSET_HOP / RATE_HZ / 60
        beats = np.arange(round(112 * bins_per_bpm), round(160 * bins_per_bpm))
        strength = np.abs(spectrum[np.outer((1, 2, 4), beats)]).sum(axis=0)
        beat = beats[strength.argmax()]
        bpm = float(beat / bins_per_bpm)
        first = round(-np.angle(spectrum[beat]) / (2 * np.pi) % 1 * 60 / bpm * RATE_HZ)
        if strength.max() > 8 * np.median(strength) and len(sound) / RATE_HZ * bpm / 240 > _LEAST_BARS:
            records.append(Record(track, sound[first:] / (8 * sound.std()), bpm))
    return records


def simulate_club(records: Sequence[Record], seed: int) -> ClubMix:
    """Eight tracks at one tempo, with overlaps of up to 32 bars, loops, hot cues, filter sweeps and an MC."""
    rng = np.random.default_rng(seed)
    bpm, chosen = _choose(records, rng)
    bar = round(240 / bpm * RATE_HZ)
    decks = [_deck(record, bpm, bar, rng) for record in chosen]
    mix, starts, ins, outs = decks[0], [0], [0], []
    for before, deck in pairwise(decks):
        is_cut = min(len(before), len(deck)) < 64 * bar
        bars = 2 if is_cut else int(rng.choice([2, 8, 16, 24, 32, 32]))
        length, swap = bars * bar, round(bars * rng.choice([0.375, 0.5, 0.5, 0.625])) * bar
        ins.append(len(mix) - length)
        starts.append(ins[-1] + swap)
        outs.append(len(mix))
        mix = np.concatenate([mix[:-length], _blend(mix[-length:], deck[:length], swap, rng), deck[length:]])
    for at in rng.integers(0, len(mix) - 20 * RATE_HZ, 4):
        voice = babble(int(rng.integers(6, 20)) * RATE_HZ, RATE_HZ, rng, voices=1)
        mix[at : at + len(voice)] = mix[at : at + len(voice)] / 2 + 1.5 * voice
    tracks = [record.track for record in chosen]
    times_s = ([at / RATE_HZ for at in times] for times in (starts, ins, [*outs, len(mix)]))
    unknown = frozenset([tracks[rng.integers(_TRACKS)].id])
    return ClubMix(mix.clip(-1, 1), _in_hall(mix, rng), tracks, unknown, bpm, *times_s)


def lacking(track_ids: frozenset[int]) -> AbstractContextManager[object]:
    """Within it, mixes are followed as if the library did not have those tracks."""
    return patch.object(follow, "search", partial(search, held_out=track_ids))


def _choose(records: Sequence[Record], rng: np.random.Generator) -> tuple[float, list[Record]]:
    """A tempo, and records that reach it. At most one is short."""
    for bpm in rng.uniform(120, 150, 100):
        near = [records[at] for at in rng.permutation(len(records)) if abs(bpm / records[at].bpm - 1) < _PITCH_FADER]
        short = [record for record in near if len(record.sound) / RATE_HZ * record.bpm / 240 < _ORDINARY_BARS]
        near = [record for record in near if not any(record is other for other in short[1:])]
        if len(near) >= _TRACKS:
            return float(bpm), near[:_TRACKS]
    sys.exit(f"The index needs {_TRACKS} dance tracks of about the same tempo.")


def _deck(record: Record, bpm: float, bar: int, rng: np.random.Generator) -> Samples:
    """One record as the DJ plays it, in whole bars. Most are key-locked."""
    tempo = bpm / record.bpm
    sound = change_tempo(record.sound, RATE_HZ, tempo) if rng.random() < 0.75 else change_speed(record.sound, tempo)
    bars = sound[: len(sound) // bar * bar].reshape(-1, bar)
    room = len(bars) - 2  # the end dies away
    count = min(room, int(rng.integers(22, 33)) * 4) if len(bars) >= _ORDINARY_BARS else min(room, 26)
    order = np.arange(count) + 4 * rng.integers(min(room - count, 32) // 4 + 1)
    trick, middle = rng.choice(["none", "none", "loop", "cue", "sweep"]), count // 8 * 4
    if trick == "loop":
        order = np.insert(order, middle, np.resize(order[middle : middle + rng.choice([1, 2, 4])], 12))
    elif trick == "cue":
        order = np.insert(order, middle, order[: min(16, middle)])
    sound = bars[order].ravel()
    if trick == "sweep":
        for number, hertz in enumerate(np.geomspace(80, 3000, min(12, count - middle)), middle):
            sound[number * bar : (number + 1) * bar] = _high_passed(bars[order[number]], hertz)
    return sound * np.float32(rng.uniform(0.1, 0.15) / sound.std())


def _blend(outgoing: Samples, incoming: Samples, swap: int, rng: np.random.Generator) -> Samples:
    """The overlap. Each fader moves for a part of it. The bass is swapped at once, or over up to half of it."""
    time = np.linspace(0, 1, len(outgoing), dtype=np.float32)
    rise, fall = rng.uniform(0.15, 0.4, 2).tolist()
    swapped = ((time - time[swap]) / float(rng.choice([1e-4, 1e-4, 0.1, 0.25, 0.5])) + 0.5).clip(0, 1)
    outgoing, incoming = (
        sound * bass + _high_passed(sound, rng.uniform(150, 300), both_ways=True) * (1 - bass)
        for sound, bass in ((outgoing, 1 - swapped), (incoming, swapped))
    )
    return (outgoing * ((1 - time) / fall).clip(0, 1) + incoming * (time / rise).clip(0, 1)).astype(np.float32)


def _in_hall(mix: Samples, rng: np.random.Generator) -> Samples:
    """Through overdriven speakers, a long echo, a crowd 5 to 10 dB down, and a microphone with little bass."""
    time_s = np.arange(2 * RATE_HZ) / RATE_HZ
    response = rng.standard_normal(len(time_s)) * 10 ** (-3 * time_s / rng.uniform(1.4, 2.2))
    response[0] = np.linalg.norm(response) * rng.uniform(0.5, 1)  # a fifth to half of the energy comes directly
    heard = oaconvolve(np.tanh(3 * mix), response.astype(np.float32))[: len(mix)]
    voices, piece = babble(40 * RATE_HZ, RATE_HZ, rng), 3 * RATE_HZ
    places = rng.integers(len(voices) - piece, size=len(mix) // piece + 1)  # so that the crowd has no period
    crowd = np.concatenate([voices[at : at + piece] for at in places])[: len(mix)]
    heard = _high_passed(add_noise(heard, crowd, rng.uniform(5, 10)), rng.uniform(60, 140))
    return (heard * (0.1 / heard.std())).clip(-1, 1)


def _high_passed(sound: Samples, hertz: float, *, both_ways: bool = False) -> Samples:
    """Fourth order. Filtered both ways, it stays in phase with the sound, so the two can be blended."""
    sections = butter(2 if both_ways else 4, hertz, "highpass", fs=RATE_HZ, output="sos")
    return np.asarray((sosfiltfilt if both_ways else sosfilt)(sections, sound), np.float32)
