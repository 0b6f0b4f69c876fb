"""How far one file is from another, once they are lined up."""

from dataclasses import dataclass

import numpy as np
import soxr

from hashprint.arrays import Channels
from hashprint.audio.decode import FileFacts, Source, stream_channels, to_mono
from hashprint.errors import AudioError
from hashprint.tools.align import find_lag, overlap
from hashprint.tools.limits import check_length
from hashprint.tools.snr import ErrorSums

_MOST_VALUES = 1 << 26  # in a file, over all its channels: 12 minutes of a CD
_BLOCK = 1 << 18


@dataclass(frozen=True)
class Shape:
    rate_hz: int
    channels: int
    duration_s: float


Sound = tuple[Channels, Shape]


@dataclass(frozen=True)
class Comparison:
    first: Shape
    second: Shape
    offset_s: float | None  # where the second starts in the first; None if they line up nowhere, and start together
    compared_s: float
    snr_db: float | None  # None: the compared samples are equal
    largest_error: float  # full scale is 1

    @property
    def lengths_differ(self) -> bool:
        return abs(self.first.duration_s - self.second.duration_s) >= 1 / min(self.first.rate_hz, self.second.rate_hz)

    @property
    def identical(self) -> bool:
        return self.snr_db is None and self.first == self.second and not self.offset_s


def compare(first: Sound, second: Sound) -> Comparison:
    """The SNR and the offset of the second file against the first, which is the reference.

    The second takes the first's rate, and both go to mono if their channels differ in number.
    """
    (signal, shape), (copy, copy_shape) = first, second
    rate_hz = shape.rate_hz
    if shape.channels != copy_shape.channels:
        signal, copy = to_mono(signal)[None], to_mono(copy)[None]
    if copy_shape.rate_hz != rate_hz:
        check_length(copy_shape.duration_s, rate_hz * len(copy), _MOST_VALUES)
        copy = soxr.resample(copy.T, copy_shape.rate_hz, rate_hz).T
    lag = 0 if np.array_equal(signal, copy) else find_lag(to_mono(signal), to_mono(copy), rate_hz)
    signal, copy = overlap(signal, copy, lag or 0)
    sums = ErrorSums()
    for start in range(0, signal.shape[1], _BLOCK):
        sums.add(signal[:, start : start + _BLOCK], copy[:, start : start + _BLOCK])
    if not signal.size:
        raise AudioError("too_short", "There is too little sound to compare. Use longer files.")
    if sums.error_energy and not sums.signal_energy:
        raise AudioError("silent_reference", "The first file is silent, so there is no SNR. Give the original first.")
    offset_s = None if lag is None else lag / rate_hz
    return Comparison(shape, copy_shape, offset_s, signal.shape[1] / rate_hz, sums.snr_db, sums.largest_error)


def load(source: Source) -> Sound:
    """A whole file's channels at its own rate. Raises AudioError if it is too long or changes format midway."""
    facts = FileFacts()
    stream = stream_channels(source, facts)
    first, rate_hz = next(stream)
    blocks = [first]
    for channels, block_rate_hz in stream:
        if (len(channels), block_rate_hz) != (len(first), rate_hz):
            raise AudioError("changes_format", "The rate or the channels change midway. Convert the file to WAV.")
        check_length(max(facts.decoded_s, facts.claimed_s or 0), rate_hz * len(first), _MOST_VALUES)
        blocks.append(channels)
    whole = np.concatenate(blocks, axis=1)
    return whole, Shape(rate_hz, len(whole), whole.shape[1] / rate_hz)
