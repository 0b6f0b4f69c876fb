"""What happens to music on its way to a voice note. Every noise and room is synthesised from a seeded generator."""

import io

import av
import numpy as np
import soxr

from hashprint.arrays import Samples
from hashprint.audio.decode import read
from hashprint.audio.encode import VOICE_NOTE, Encoding, encode

_TELEPHONE_RATE_HZ = 8000
_VOWEL_FORMANTS_HZ = np.array(
    [(730, 1090, 2440), (530, 1840, 2480), (290, 2250, 3000), (570, 840, 2410), (310, 870, 2240)]
)


def white_noise(samples: Samples, snr_db: float, rng: np.random.Generator) -> Samples:
    return add_noise(samples, rng.standard_normal(len(samples), np.float32), snr_db)


def babble_noise(samples: Samples, rate_hz: int, snr_db: float, rng: np.random.Generator, voices: int = 6) -> Samples:
    return add_noise(samples, babble(len(samples), rate_hz, rng, voices), snr_db)


def add_noise(samples: Samples, noise: Samples, snr_db: float) -> Samples:
    return samples + noise * (_rms(samples) / _rms(noise) * 10 ** (-snr_db / 20))


def babble(length: int, rate_hz: int, rng: np.random.Generator, voices: int = 6) -> Samples:
    """`length` samples of overlapping voices: syllables of gliding pitch through formants, with hisses and pauses."""
    crowd = np.zeros(length + rate_hz, np.float32)
    for _ in range(voices):
        pitch_hz, start = rng.uniform(90, 240), int(rng.integers(min(length, rate_hz // 5) + 1))
        while start < length:
            syllable = _syllable(pitch_hz, rate_hz, rng)
            crowd[start : start + len(syllable)] += syllable
            start += len(syllable) + int(rate_hz * rng.choice([0, 0, 0, 0.05, 0.3]))
    return 0.1 * crowd[:length] / _rms(crowd[:length])


def _syllable(pitch_hz: float, rate_hz: int, rng: np.random.Generator) -> Samples:
    length = 64 * round(rate_hz * rng.uniform(0.1, 0.3) / 64)
    frequencies_hz = np.fft.rfftfreq(length, 1 / rate_hz)
    if rng.random() < 0.15:
        source, shape, level = rng.standard_normal(length), frequencies_hz, 0.3
    else:
        cycles = np.cumsum(pitch_hz * np.linspace(rng.uniform(0.8, 1.25), rng.uniform(0.8, 1.25), length)) / rate_hz
        formants_hz = rng.choice(_VOWEL_FORMANTS_HZ) * rng.uniform(0.9, 1.15, 3)
        shape = (1 / (1 + ((frequencies_hz[:, None] - formants_hz) / 110) ** 2)).sum(axis=1) + 0.05
        source, level = cycles % 1 - 0.5, rng.uniform(0.5, 1)
    sound = np.fft.irfft(np.fft.rfft(source) * shape, length).astype(np.float32)
    return (level / _rms(sound) * sound * np.sqrt(np.hanning(length))).astype(np.float32)


def reverberate(samples: Samples, rate_hz: int, rt60_s: float, rng: np.random.Generator) -> Samples:
    """The samples in a room whose echoes fall by 60 dB in `rt60_s`, and carry twice the direct sound's energy."""
    time_s = np.arange(max(round(rt60_s * rate_hz), 2)) / rate_hz
    response = rng.standard_normal(len(time_s)) * 10 ** (-3 * time_s / rt60_s)
    response *= np.sqrt(2) / np.linalg.norm(response)
    response[0] = 1
    size = _fft_size(len(samples) + len(response))
    heard = np.fft.irfft(np.fft.rfft(samples, size) * np.fft.rfft(response, size))[: len(samples)]
    return (heard / np.sqrt(3)).astype(np.float32)


def high_pass(samples: Samples, rate_hz: int, cutoff_hz: float) -> Samples:
    """The samples filtered with the slope of a fourth-order Butterworth filter, without its delay."""
    size = _fft_size(len(samples) + rate_hz // 10)
    rise = (np.fft.rfftfreq(size, 1 / rate_hz) / cutoff_hz) ** 4
    return np.fft.irfft(np.fft.rfft(samples, size) * rise / np.hypot(1, rise))[: len(samples)].astype(np.float32)


def overdrive(samples: Samples, gain_db: float) -> Samples:
    """The samples with their peak raised to `gain_db` above full scale, and clipped."""
    return np.clip(samples * (10 ** (gain_db / 20) / _peak(samples)), -1, 1)


def voice_note(samples: Samples, rate_hz: int) -> bytes:
    """An Ogg/Opus file such as Telegram's apps record."""
    return encode(_with_headroom(samples), rate_hz, VOICE_NOTE)


def opus(samples: Samples, rate_hz: int, kbps: float = 24) -> Samples:
    return _through(samples, rate_hz, Encoding("ogg", "libopus", 16_000, round(1000 * kbps)))


def mp3(samples: Samples, rate_hz: int, kbps: float = 32) -> Samples:
    return _through(
        samples, rate_hz, Encoding("mp3", "libmp3lame", 22_050 if kbps < 64 else 44_100, round(1000 * kbps))
    )


def telephone(samples: Samples, rate_hz: int, subtype: str = "GSM610") -> Samples:
    """The band from 300 Hz to under 4 kHz, through GSM 06.10 or, with "ULAW", G.711."""
    import soundfile

    line = _with_headroom(high_pass(soxr.resample(samples, rate_hz, _TELEPHONE_RATE_HZ), _TELEPHONE_RATE_HZ, 300))
    file = io.BytesIO()
    soundfile.write(file, line, _TELEPHONE_RATE_HZ, subtype, format="WAV")
    file.seek(0)
    heard, _ = soundfile.read(file, len(line), dtype="float32")
    return _fit(soxr.resample(heard, _TELEPHONE_RATE_HZ, rate_hz), len(samples))


def change_speed(samples: Samples, factor: float) -> Samples:
    """The samples played `factor` times as fast, and so higher too, as on a turntable."""
    return soxr.resample(samples, 10_000 * factor, 10_000)


def change_tempo(samples: Samples, rate_hz: int, factor: float) -> Samples:
    """The samples `factor` (0.5 or more) times as fast at the same pitch, by FFmpeg's overlap-add filter."""
    graph = av.filter.Graph()
    source = graph.add_abuffer(format="flt", sample_rate=rate_hz, layout="mono")
    graph.link_nodes(source, graph.add("atempo", f"{factor:.6f}"), graph.add("abuffersink")).configure()
    padded = np.pad(samples.astype(np.float32), (0, rate_hz // 2))  # the filter keeps back its last window
    frame = av.AudioFrame.from_ndarray(padded[None], "flt", "mono")
    frame.sample_rate, frame.pts = rate_hz, 0
    graph.push(frame)
    graph.push(None)
    blocks: list[Samples] = []
    while True:
        try:
            stretched = graph.pull()
        except av.EOFError:
            return _fit(np.concatenate(blocks), round(len(samples) / factor))
        assert isinstance(stretched, av.AudioFrame)
        blocks.append(stretched.to_ndarray()[0].astype(np.float32))


def shift_pitch(samples: Samples, rate_hz: int, semitones: float) -> Samples:
    """The samples raised by `semitones`, at most an octave, at the same tempo."""
    factor = 2 ** (semitones / 12)
    return _fit(change_speed(change_tempo(samples, rate_hz, 1 / factor), factor), len(samples))


def _through(samples: Samples, rate_hz: int, encoding: Encoding) -> Samples:
    return _fit(read(io.BytesIO(encode(_with_headroom(samples), rate_hz, encoding)), rate_hz), len(samples))


def _fit(samples: Samples, length: int) -> Samples:
    return np.pad(samples[:length], (0, max(0, length - len(samples))))


def _with_headroom(samples: Samples) -> Samples:
    return samples * (0.9 / _peak(samples))


def _peak(samples: Samples) -> float:
    return max(float(np.abs(samples).max()), 1e-3)


def _rms(samples: Samples) -> float:
    return float(np.sqrt(np.mean(np.square(samples)))) + 1e-12


def _fft_size(length: int) -> int:
    return 1 << (length - 1).bit_length()
