"""How much of a file a search listens to."""

from hashprint._analysis import RATE_HZ
from hashprint._arrays import Samples
from hashprint._decode import FileFacts, Source, read
from hashprint._errors import cut_off

CLIP_LIMIT_S = 600.0

_OPENING_S = 120.0


def read_clip(source: Source, facts: FileFacts | None = None) -> Samples:
    """For the main engine."""
    return _read(source, RATE_HZ, CLIP_LIMIT_S, facts or FileFacts())


def read_opening(source: Source, rate_hz: int) -> Samples:
    """For the methods with prints of their own."""
    return _read(source, rate_hz, _OPENING_S, FileFacts())


def _read(source: Source, rate_hz: int, limit_s: float, facts: FileFacts) -> Samples:
    samples = read(source, rate_hz, limit_s=limit_s, facts=facts)
    if facts.damaged and len(samples) < rate_hz:
        raise cut_off()
    return samples
