"""A copy of the mix on disk, for excerpts. Seeking in an MP3 would read it from the top each time."""

from collections.abc import Iterable
from contextlib import suppress
from typing import BinaryIO

import numpy as np

from hashprint.arrays import Samples
from hashprint.fingerprint.params import RATE_HZ

_EXCERPT_S = 24.0
_FULL_SCALE = 32767


def keep(spool: BinaryIO, blocks: Iterable[Samples]) -> None:
    with suppress(OSError):  # a full disk costs only the later tracks' tempo and key
        for block in blocks:
            spool.write((block.clip(-1, 1) * _FULL_SCALE).astype(np.int16).tobytes())


def middle_of(spool: BinaryIO, start_s: float, end_s: float) -> Samples:
    length_s = min(_EXCERPT_S, end_s - start_s)
    spool.seek(2 * round((start_s + end_s - length_s) / 2 * RATE_HZ))
    raw = spool.read(2 * round(length_s * RATE_HZ))
    return np.divide(np.frombuffer(raw, np.int16, len(raw) // 2), _FULL_SCALE, dtype=np.float32)
