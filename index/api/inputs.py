"""From whatever a caller passes to a source that the decoder reads."""

import io
import os
from numbers import Real
from pathlib import Path
from typing import Any, BinaryIO, cast

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Channels
from hashprint.audio.decode import Source
from hashprint.audio.downmix import to_mono
from hashprint.audio.encode import Encoding, encode
from hashprint.audio.ffmpeg import RATES_HZ
from hashprint.errors import AudioError, UsageError
from index.search.budgets import CLIP_LIMIT_S

_MOST_CHANNELS = 64
_FLOAT_WAV = Encoding("wav", "pcm_f32le")


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise UsageError(f"A path is a str or a Path, not {type(path).__name__}.")
    if "\0" in str(path):
        raise UsageError("A path cannot hold a null character. Check where it came from.")
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises for an unknown user)


def file_source(file: object) -> Source:
    if isinstance(file, str | os.PathLike):
        return as_path(file)
    if hasattr(file, "read") and hasattr(file, "seekable") and not isinstance(file, io.TextIOBase):
        return cast(BinaryIO, file)
    raise UsageError(f'Give a path, a file opened with "rb", or io.BytesIO(content), not {type(file).__name__}.')


def clip_source(clip: object, rate_hz: object) -> Source:
    """A source for the decoder. An array becomes a WAV in memory, so that every method treats it like a file."""
    if rate_hz is None and not isinstance(clip, np.ndarray):
        return file_source(clip)
    if not isinstance(clip, np.ndarray):
        raise UsageError("rate_hz is only for a NumPy array. Leave it out for a file, which tells its own rate.")
    if not (isinstance(rate_hz, Real) and RATES_HZ[0] <= float(rate_hz) <= RATES_HZ[-1]):
        raise UsageError(f"Give the array's sample rate as rate_hz, from {RATES_HZ[0]:,} to {RATES_HZ[-1]:,}.")
    whole_hz = round(float(rate_hz))
    return io.BytesIO(encode(to_mono(_channels(clip, round(CLIP_LIMIT_S * whole_hz))), whole_hz, _FLOAT_WAV))


def _channels(samples: NDArray[Any], most_samples: int) -> Channels:
    """(channels, samples), scaled by the peak. A type does not give full scale: int32 often holds 16 or 24 bits."""
    if samples.dtype.kind not in "iuf" or samples.ndim not in (1, 2):
        raise UsageError(
            f"Samples are floats or integers on one axis or two, and this array is {samples.dtype}{samples.shape}."
        )
    if not samples.size:
        raise AudioError("empty", "The array is empty. Give about ten seconds of samples.")
    rows = np.atleast_2d(samples)
    rows = rows.T if len(rows) > rows.shape[1] else rows
    if len(rows) > _MOST_CHANNELS:
        raise UsageError(f"The array has {len(rows):,} channels. Give samples in at most {_MOST_CHANNELS}.")
    with np.errstate(over="ignore"):
        channels = np.array(rows[:, :most_samples], np.float32, order="C")
    channels[~np.isfinite(channels)] = 0
    if samples.dtype.kind == "u":
        channels -= channels.mean(axis=1, keepdims=True)
    channels /= max(1, channels.max(), -channels.min())
    return channels
