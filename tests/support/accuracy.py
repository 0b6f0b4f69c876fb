"""Counts the answers to composed clips, and compares the rates with those in tests/accuracy/figures.csv.

`RECORD_ACCURACY=1 pytest tests/accuracy` writes that file again.
"""

import csv
import io
import os
import tempfile
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import pytest
from filelock import FileLock

from hashprint.audio.encode import WAV, encode
from hashprint.simulate.no_music import NO_MUSIC
from index.engine import Engine
from index.results import SearchResult
from tests.support.composed import RATE_HZ, Clip, ComposedLibrary
from tests.support.indexing import index_inline

RECORDING_CONDITIONS = ("room", "short", "buried", "shifted", "edit")

_FIGURES = Path(__file__).parents[1] / "accuracy" / "figures.csv"
_MARGIN_POINTS = 3
_LEAST_CLIPS = 67  # so that two clips, which another processor may answer differently, stay within the margin

Answered = tuple[str, SearchResult]  # the true track's file name, or "", and the answer


class Counts(NamedTuple):
    clips: int
    top1: int
    right_match: int
    wrong_match: int


def thirty_songs() -> ComposedLibrary:
    return ComposedLibrary(seed=1, songs=30, track_s=20)


def indexed(music: ComposedLibrary, folder: Path, extra_prints: tuple[str, ...] = ()) -> Engine:
    library = Engine(folder / "data")
    with pytest.MonkeyPatch.context() as patch:
        index_inline(patch, shard_tracks=12)
        library.update([music.write(folder / "music")], extra_prints=extra_prints)
    return library


def clips_of(music: ComposedLibrary, conditions: Iterable[str], each: int, **options) -> list[Clip]:
    return list(chain.from_iterable(music.clips(condition, each, **options) for condition in conditions))


def no_music(music: ComposedLibrary, each: int) -> list[Clip]:
    return list(chain.from_iterable(music.no_music(sound, each) for sound in NO_MUSIC))


def ask(library: Engine, clips: Iterable[Clip], method: str = "auto") -> Iterator[Answered]:
    for clip in clips:
        yield clip.track, library.identify(io.BytesIO(encode(clip.samples, RATE_HZ, WAV)), method=method)


def count(answered: Iterable[Answered]) -> Counts:
    marks = [
        (bool(answer.matches) and Path(answer.matches[0].track.path).name == track, answer.verdict == "match")
        for track, answer in answered
    ]
    top1 = sum(is_right for is_right, _ in marks)
    return Counts(len(marks), top1, marks.count((True, True)), marks.count((False, True)))


def losses(measured: Counts, recorded: Counts) -> list[str]:
    """A line for each rate that is worse than the recorded one by the margin or more."""
    return [
        f"{rate} went from {before / recorded.clips:.1%} to {now / recorded.clips:.1%}"
        for rate, now, before in zip(Counts._fields[1:], measured[1:], recorded[1:], strict=True)
        if 100 * (now - before if rate == "wrong_match" else before - now) >= _MARGIN_POINTS * recorded.clips
    ]


def assert_as_accurate_as_recorded(name: str, answered: Iterable[Answered]) -> None:
    measured = count(answered)
    assert measured.clips >= _LEAST_CLIPS
    if os.environ.get("RECORD_ACCURACY"):
        _record(name, measured)
    recorded = _read_figures().get(name)
    advice = "If that is intended, run: RECORD_ACCURACY=1 pytest tests/accuracy"
    assert recorded and recorded.clips == measured.clips, f"The clips of {name!r} are not those recorded. {advice}"
    worse = losses(measured, recorded)
    assert not worse, f"{name}: {', '.join(worse)}. {advice}"


def _read_figures() -> dict[str, Counts]:
    _, *rows = csv.reader(_FIGURES.read_text().splitlines())
    return {name: Counts(*map(int, cells)) for name, *cells in rows}


def _record(name: str, measured: Counts) -> None:
    with FileLock(Path(tempfile.gettempdir()) / "hashprint-accuracy.lock"):  # the test files may run side by side
        rows = [(each, *counts) for each, counts in sorted((_read_figures() | {name: measured}).items())]
        with (draft := _FIGURES.with_suffix(".new")).open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows([("name", *Counts._fields), *rows])
        draft.replace(_FIGURES)
