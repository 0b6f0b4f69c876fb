"""The shared collection's songs played again, hummed and talked about, as voice notes."""

from functools import cache

import numpy as np

from hashprint.simulate.degrade import babble, voice_note
from hashprint.simulate.versions import HUMMER, Singer, hum, perform
from tests.support.music import RATE_HZ

START_S = 12


@cache
def performed(seed: int, semitones: float = -2, tempo: float = 1) -> bytes:
    """15 s from `START_S`."""
    return voice_note(perform(seed, START_S, 15 * tempo, RATE_HZ, semitones=semitones, tempo=tempo), RATE_HZ)


@cache
def hummed(seed: int, singer: Singer = HUMMER) -> bytes:
    """About 14 s from `START_S`, between two keys and a little slow."""
    return voice_note(hum(seed, START_S, 13, RATE_HZ, semitones=2.6, tempo=0.9, singer=singer), RATE_HZ)


@cache
def talk() -> bytes:
    return voice_note(babble(8 * RATE_HZ, RATE_HZ, np.random.default_rng(0), voices=1), RATE_HZ)


@cache
def one_note() -> bytes:
    phase = 2 * np.pi * 196 * np.arange(4 * RATE_HZ) / RATE_HZ
    return voice_note((np.sin(phase) + 0.4 * np.sin(2 * phase)).astype(np.float32), RATE_HZ)
