"""DJ mixes of composed songs, with their true boundaries."""

import io
from collections.abc import Sequence
from functools import cache

import numpy as np

from hashprint.arrays import Samples
from hashprint.audio.encode import WAV, encode
from hashprint.simulate.degrade import change_speed
from tests.support.music import RATE_HZ, song

FADE_S = 6.0


def crossfaded(parts: Sequence[Samples], fade_s: float = FADE_S) -> tuple[Samples, list[float]]:
    """The mix, and where each part starts: at the middle of its fade."""
    fade = round(fade_s * RATE_HZ)
    turn = np.linspace(0, np.pi / 2, fade, dtype=np.float32)
    mix, starts_s = parts[0] / 2, [0.0]
    for part in parts[1:]:
        cut = len(mix) - fade
        starts_s.append((cut + fade / 2) / RATE_HZ)
        overlap = mix[cut:] * np.cos(turn) + part[:fade] / 2 * np.sin(turn)
        mix = np.concatenate([mix[:cut], overlap, part[fade:] / 2])
    return mix, starts_s


def as_file(samples: Samples) -> io.BytesIO:
    return io.BytesIO(encode(samples, RATE_HZ, WAV))


@cache
def unknown_mix() -> tuple[bytes, list[float]]:
    """Four tracks of unequal length that the shared collection lacks, in eight and a half minutes."""
    mix, starts_s = crossfaded([song(21, 110), song(22, 160), song(23, 115), song(24, 145)])
    return as_file(mix).getvalue(), starts_s


@cache
def known_mix() -> tuple[bytes, list[float]]:
    """Songs 3, 5 and 1 of the shared collection, the second of them played 3% faster on a turntable."""
    mix, starts_s = crossfaded([song(3), change_speed(song(5), 1.03), song(1)])
    return as_file(mix).getvalue(), starts_s
