"""Sound with fewer bits, and fewer samples."""

import io
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features, Samples
from hashprint.audio.decode import FileFacts, Source, resample, stream_mono
from hashprint.errors import AudioError
from hashprint.tools.limits import check_length, check_quantizing
from hashprint.tools.snr import ErrorSums

_MOST_SAMPLES = 1 << 27  # 50 minutes at 44.1 kHz


@dataclass(frozen=True)
class Quantized:
    samples: NDArray[np.int16]
    rate_hz: int
    snr_db: float | None  # against the mono mix, each sample beside the value that replaced it; None if nothing changed
    rounding_snr_db: float | None  # against the averaged samples: what the bits alone cost

    def as_file(self, container: str) -> bytes:
        """The bytes of a file. `container` is WAV or FLAC."""
        import soundfile

        file = io.BytesIO()
        try:
            soundfile.write(file, self.samples, self.rate_hz, "PCM_16", format=container)
        except soundfile.SoundFileError:
            raise AudioError("odd_rate", f"{container} cannot hold {self.rate_hz} Hz. Use a larger factor.") from None
        return file.getvalue()


def quantize(source: Source, bits: int, factor: int = 1) -> Quantized:
    """The sound in mono, with every `factor` samples averaged into one and rounded to 2**bits evenly spaced levels."""
    check_quantizing(bits, factor)
    whole, rounding, facts = ErrorSums(), ErrorSums(), FileFacts()
    pieces = []
    with closing(stream_mono(source, facts)) as blocks:
        first = next(blocks)
        rate_hz = max(round(first[1] / factor), 1)  # a file's rate is a whole number, so the source's may be nudged
        for groups in _grouped(resample(chain([first], blocks), rate_hz * factor), factor):
            means = groups.mean(axis=1)
            pieces.append(to_levels(means, bits))
            whole.add(groups, pieces[-1][:, None] / 32_768)
            rounding.add(means, pieces[-1] / 32_768)
            check_length(max(facts.decoded_s, facts.claimed_s or 0), first[1], _MOST_SAMPLES)
    if not whole.signal_energy:
        raise AudioError("silent", "There is only silence in it, so it has no SNR. Use a file with sound.")
    return Quantized(np.concatenate(pieces), rate_hz, whole.snr_db, rounding.snr_db)


def to_levels(samples: Samples, bits: int) -> NDArray[np.int16]:
    """The quantized samples as int16.

    Each level is the middle of its step, so even one bit keeps the sign. Sixteen bits are plain PCM.
    """
    step = 1 << (16 - bits)
    pcm = np.round(samples * 32_768).clip(-32_768, 32_767).astype(np.int32)
    return (pcm // step * step + step // 2).astype(np.int16)


def _grouped(blocks: Iterable[Samples], size: int) -> Iterator[Features]:
    left_over = np.zeros(0, np.float32)
    for block in blocks:
        block = np.concatenate([left_over, block])
        whole = len(block) // size * size
        yield block[:whole].reshape(-1, size)
        left_over = block[whole:]
    if len(left_over):
        yield left_over[None]
