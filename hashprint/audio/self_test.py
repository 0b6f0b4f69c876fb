"""Whether this installation decodes at all, which tells a fault of ours from a fault of a file."""

import io

import numpy as np

from hashprint.audio.decode import read
from hashprint.audio.encode import FLAC, VOICE_NOTE, Encoding, encode

_ENCODINGS = {"FLAC": FLAC, "MP3": Encoding("mp3", "libmp3lame"), "Opus": VOICE_NOTE}
_TONE_HZ, _TONE_S, _WRITTEN_RATE_HZ, _READ_RATE_HZ = 440, 3, 16_000, 8_000


def check_decoding() -> list[str]:
    """The formats in which a tone was encoded and decoded again. Raises whatever goes wrong on the way."""
    times_s = np.arange(_TONE_S * _WRITTEN_RATE_HZ) / _WRITTEN_RATE_HZ
    tone = (0.5 * np.sin(2 * np.pi * _TONE_HZ * times_s)).astype(np.float32)
    for name, encoding in _ENCODINGS.items():
        samples = read(io.BytesIO(encode(tone, _WRITTEN_RATE_HZ, encoding)), _READ_RATE_HZ)
        duration_s = len(samples) / _READ_RATE_HZ
        if abs(duration_s - _TONE_S) > 0.3 or abs(np.abs(np.fft.rfft(samples)).argmax() / duration_s - _TONE_HZ) > 2:
            raise RuntimeError(f"a tone in {name} was decoded as another sound")
    return list(_ENCODINGS)
