"""Small collections that index in milliseconds, for tests of the store."""

import io
from collections import Counter
from functools import cache
from pathlib import Path

import numpy as np

from hashprint.audio.encode import FLAC, encode
from index.build import ingest
from index.engine import Engine
from tests.support.music import RATE_HZ, song


@cache
def short_track(seed: int) -> bytes:
    """A different stretch of the shared songs for each seed, at a length of its own."""
    return encode(short_samples(seed), RATE_HZ, FLAC)


def short_samples(seed: int) -> np.ndarray:
    first = (seed // 8 * 6 + 3) * RATE_HZ
    return song(1 + seed % 8)[first : first + 5 * RATE_HZ + 100 * seed].copy()


def fill(folder: Path, *seeds: int) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for seed in seeds:
        (folder / f"t{seed}.flac").write_bytes(short_track(seed))
    return folder


def best_title(library: Engine, seed: int) -> str:
    return library.identify(io.BytesIO(short_track(seed)), method="hashprint").matches[0].track.title


def titles(library: Engine) -> list[str]:
    return sorted(track.title for track in library.generation().tracks)


def stored_parts(library: Engine) -> set[str]:
    return {folder.name for folder in (library.data / "store" / "parts").iterdir()}


class InlinePool:
    """Runs the same tasks without the second that starting processes takes."""

    def __init__(self, count, heartbeat):
        self._heartbeat = heartbeat

    def run(self, tasks):
        while tasks:
            self._heartbeat()
            task = self._next_of(tasks)
            try:
                outcome = task.call()
            except Exception as error:
                outcome = error
            yield task, outcome

    def close(self):
        pass

    def _next_of(self, tasks):
        return tasks.popleft()


class BackwardPool(InlinePool):
    """The last task to be given is the first to finish."""

    def _next_of(self, tasks):
        return tasks.pop()


def index_inline(monkeypatch, shard_tracks: int = 256) -> Counter[str]:
    """Returns how often each file name is decoded from now on."""
    decodes, stream_mono = Counter[str](), ingest.stream_mono

    def counting(path, *args):
        decodes[path.name] += 1
        return stream_mono(path, *args)

    monkeypatch.setattr(ingest, "stream_mono", counting)
    monkeypatch.setattr("index.build.update.LocalPool", InlinePool)
    monkeypatch.setattr("index.build.shard_writer.SHARD_TRACKS", shard_tracks)
    monkeypatch.setattr("index.build.merge_policy.SHARD_TRACKS", shard_tracks)
    return decodes


def treat_as_large(monkeypatch, shortlisted: int = 6, finalists: int = 4) -> None:
    """Sends every search through the pre-filters, however small the library."""
    monkeypatch.setattr("index.search.budgets.UNFILTERED_HOURS", 0)
    monkeypatch.setattr("index.search.budgets.ALIGNED_HOURS", 0)
    monkeypatch.setattr("index.search.budgets.FINALISTS", finalists)
    monkeypatch.setattr("index.search.budgets.OUTLINED_PAIRS", shortlisted)
