"""From a file of any usual format to blocks of samples, in bounded memory."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import BinaryIO

import av
import numpy as np
import soxr
from numpy.typing import NDArray

from hashprint._arrays import Samples
from hashprint._errors import AudioError

Source = Path | BinaryIO
Channels = NDArray[np.float32]  # (channels, samples)

_BLOCK_SAMPLES = 1 << 17
# Containers that hold their own sound. Playlists and concat scripts would make FFmpeg open other files.
_CONTAINERS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,eac3,flac,flv,matroska,mov,mp3,mpc,mpc8,mpeg,mpegts,ogg,w64,wav,wv"
)


@dataclass
class FileFacts:
    """What a file says of itself, and what decoding it has shown so far."""

    tags: dict[str, str] = field(default_factory=dict)  # keys in lower case
    claimed_s: float | None = None
    decoded_s: float = 0.0
    damaged: bool = False  # part of it did not decode


def read(source: Source, rate_hz: int, *, limit_s: float | None = None) -> Samples:
    """The first `limit_s` seconds as mono, or all of it."""
    wanted = None if limit_s is None else round(limit_s * rate_hz)
    blocks, count = [], 0
    for block in stream(source, rate_hz):
        blocks.append(block)
        count += len(block)
        if wanted is not None and count >= wanted:
            break
    return np.concatenate(blocks)[:wanted]


def stream(source: Source, rate_hz: int, facts: FileFacts | None = None) -> Iterator[Samples]:
    """Mono blocks of a few seconds each. `facts` is filled in on the way."""
    return resample(stream_mono(source, facts), rate_hz)


def stream_mono(source: Source, facts: FileFacts | None = None) -> Iterator[tuple[Samples, int]]:
    """Mono blocks, each with the file's own sample rate."""
    return ((to_mono(channels), rate_hz) for channels, rate_hz in stream_channels(source, facts))


def resample(blocks: Iterable[tuple[Samples, int]], rate_hz: int) -> Iterator[Samples]:
    for native_rate_hz, run in groupby(blocks, key=lambda block: block[1]):
        resampler = soxr.ResampleStream(native_rate_hz, rate_hz, 1, quality="MQ")
        for samples, _ in run:
            yield resampler.resample_chunk(samples)
        yield resampler.resample_chunk(np.zeros(0, np.float32), last=True)


def unreadable(error: OSError) -> AudioError:
    return AudioError("unreadable", f"The file cannot be read: {error.strerror}. Check its path and permissions.")


def to_mono(channels: Channels) -> Samples:
    """The mean of the channels; those wired in opposite phase are turned round first, or they would cancel."""
    if len(channels) == 1:
        return channels[0]
    mono = channels.mean(axis=0)
    energies = np.einsum("ij,ij->i", channels, channels)
    if np.einsum("i,i", mono, mono) < 0.02 * energies.mean():
        signs = np.sign(channels @ channels[energies.argmax()])
        return signs @ channels / np.float32(len(channels))
    return mono


def stream_channels(source: Source, facts: FileFacts | None = None) -> Iterator[tuple[Channels, int]]:
    """Blocks of every channel, each with the file's own sample rate."""
    facts = facts or FileFacts()
    for channels, rate_hz in _decode(source, facts):
        facts.decoded_s += channels.shape[1] / rate_hz
        yield channels, rate_hz
    if not facts.decoded_s:
        raise AudioError("damaged", "No sound could be decoded: the file is cut off or damaged. Try a whole copy.")


def _decode(source: Source, facts: FileFacts) -> Iterator[tuple[Channels, int]]:
    if not isinstance(source, Path):
        yield from _decode_with_ffmpeg(source, facts)
        return
    try:
        file = source.open("rb")
    except OSError as error:
        raise AudioError("unreadable", f"The file cannot be opened: {error.strerror}. Check its path.") from None
    with file:
        if not file.peek(1):
            raise AudioError("empty", "The file is empty. Record or copy it again.")
        try:
            yield from _decode_with_ffmpeg(file, facts)
        except AudioError as refusal:
            file.seek(0)
            yield from _decode_with_libsndfile(file, facts, refusal)


def _decode_with_ffmpeg(file: BinaryIO, facts: FileFacts) -> Iterator[tuple[Channels, int]]:
    options = {"format_whitelist": _CONTAINERS, "protocol_whitelist": "none"}
    try:
        container = av.open(file, "r", container_options=options, metadata_errors="replace")
    except (av.FFmpegError, OSError):
        raise AudioError("not_audio", "This is not audio that can be read. Try MP3, FLAC, Ogg, M4A or WAV.") from None
    with container:
        if not container.streams.audio:
            raise AudioError("no_sound_track", "The file has no sound track. Use one with sound.")
        sound = container.streams.audio[0]
        facts.tags = {key.lower(): value for key, value in (sound.metadata | container.metadata).items()}
        facts.claimed_s = container.duration / av.time_base if container.duration else None
        # Converting each small frame alone would cost more than decoding it.
        waiting = av.AudioFifo()
        try:
            for frame in container.decode(sound):
                frame.pts = None
                waiting.write(frame)
                if waiting.samples >= _BLOCK_SAMPLES:
                    yield _drain(waiting)
        except (av.FFmpegError, ValueError):
            facts.damaged = True
        if waiting.samples:
            yield _drain(waiting)


def _drain(waiting: av.AudioFifo) -> tuple[Channels, int]:
    frame = waiting.read()
    assert frame is not None
    if frame.format.name != "fltp":
        (frame,) = av.AudioResampler(format="fltp").resample(frame)
    planes = [np.frombuffer(plane, np.float32, frame.samples) for plane in frame.planes]
    return np.stack(planes), frame.sample_rate


def _decode_with_libsndfile(file: BinaryIO, facts: FileFacts, refusal: AudioError) -> Iterator[tuple[Channels, int]]:
    """FFmpeg refuses some real Ogg files that libsndfile reads."""
    import soundfile

    try:
        with soundfile.SoundFile(file) as sound:
            facts.tags = sound.copy_metadata()
            facts.claimed_s = sound.frames / sound.samplerate
            while len(block := sound.read(_BLOCK_SAMPLES, dtype="float32", always_2d=True)):
                yield np.ascontiguousarray(block.T), sound.samplerate
    except soundfile.SoundFileError:
        if not facts.decoded_s:
            raise refusal from None
        facts.damaged = True
