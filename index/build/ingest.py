"""From one file to what a shard stores of it. These run in worker processes, and decode the file once."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Samples
from hashprint.audio.decode import FileFacts, goes_on_past, resample, stream_mono
from hashprint.errors import AudioError, unreadable
from hashprint.fingerprint.extract import Analysis, analyse
from hashprint.fingerprint.model import fingerprint
from hashprint.fingerprint.params import RATE_HZ
from hashprint.methods.registry import extra_print
from hashprint.util.fan_out import fan_out
from index.build.describe import describe
from index.build.shard_writer import StoredTrack
from index.store.model import load_model
from index.store.part import checksum_file
from index.workers.limits import in_small_steps

TRACK_LIMIT_HOURS = 8  # the analysis of a track is held in memory whole
_SHORTEST_S = 1.0
_SILENCE_PEAK = 1e-6
_MEMORY_STEP_BYTES = 512 << 20  # from one block to the next; a garbled header can ask for gigabytes at once

Arrays = dict[str, NDArray[Any]]
_Consumer = Callable[[Iterator[tuple[Samples, int]]], Any]


@dataclass(frozen=True)
class Analysed:
    """A decoded and analysed track, to which the filters have not been applied yet."""

    recording: StoredTrack
    analysis: Analysis
    extras: Arrays


def digest_of(path: Path) -> str:
    try:
        return checksum_file(path)
    except OSError as error:
        raise unreadable(error) from None


def analyse_file(path: Path, extra_prints: Sequence[str]) -> Analysed:
    try:
        size_bytes = path.stat().st_size
    except OSError as error:
        raise unreadable(error) from None
    digest, facts = digest_of(path), FileFacts()
    consumers: list[_Consumer] = [partial(_at_rate, analyse, RATE_HZ), *map(_extra_consumer, extra_prints)]
    analysis, *extras = fan_out(_usable_blocks(path, facts), consumers)
    recording = StoredTrack(digest, size_bytes, duration_s=facts.decoded_s, damaged=facts.damaged, **describe(facts))
    return Analysed(recording, analysis, dict(zip(extra_prints, extras, strict=True)))


def fingerprint_analysed(analysed: Analysed, model: Path) -> tuple[StoredTrack, Arrays]:
    return analysed.recording, fingerprint(analysed.analysis, load_model(model)) | analysed.extras


def fingerprint_file(path: Path, extra_prints: Sequence[str], model: Path) -> tuple[StoredTrack, Arrays]:
    """A file's tags and digest, and its arrays by name. `model` is the folder of the model's part."""
    return fingerprint_analysed(analyse_file(path, extra_prints), model)


def extra_prints_of(path: Path, digest: str, extra_prints: Sequence[str]) -> Arrays:
    """The named extra prints of a track that is indexed already. Raises AudioError if its file has changed."""
    if digest_of(path) != digest:
        raise AudioError("changed", "The file has changed since it was indexed.")
    extras = fan_out(stream_mono(path), [_extra_consumer(name) for name in extra_prints])
    return dict(zip(extra_prints, extras, strict=True))


def _extra_consumer(name: str) -> _Consumer:
    extra = extra_print(name)
    return partial(_at_rate, extra.compute, extra.rate_hz)


def _at_rate(compute: Callable[[Iterable[Samples]], Any], rate_hz: int, blocks: Iterator[tuple[Samples, int]]) -> Any:
    return compute(resample(blocks, rate_hz))


def _usable_blocks(path: Path, facts: FileFacts) -> Iterator[tuple[Samples, int]]:
    audible, limit_s = False, TRACK_LIMIT_HOURS * 3600
    for number, (samples, rate_hz) in enumerate(in_small_steps(stream_mono(path, facts), _MEMORY_STEP_BYTES)):
        if facts.decoded_s > limit_s or (number == 0 and goes_on_past(path, facts, limit_s)):
            raise AudioError("too_long", f"It is longer than {TRACK_LIMIT_HOURS} hours. Split it into shorter files.")
        audible = audible or bool(np.abs(samples).max() > _SILENCE_PEAK)
        yield samples, rate_hz
    if facts.decoded_s < _SHORTEST_S:
        raise AudioError(
            "too_short", "It holds less than a second of sound. Replace it with a whole copy, or remove it."
        )
    if not audible:
        raise AudioError("silent", "It holds only silence. Replace it with a good copy, or remove it.")
