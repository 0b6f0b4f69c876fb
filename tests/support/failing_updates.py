"""Updates in which one operation on a file fails, and what must hold afterwards."""

import io
import pickle
import shutil
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pytest
import xxhash

from hashprint.audio.decode import stream
from hashprint.errors import HashprintError
from hashprint.fingerprint.extract import Analysis, analyse
from hashprint.fingerprint.params import RATE_HZ
from index.build import builder, ingest
from index.engine import Engine
from index.store.generation import Generation
from tests.support.disk_faults import DiskFaults, Step
from tests.support.indexing import fill, index_inline, short_track
from tests.support.media import id3_tag
from tests.support.music import write_song

FORMAT_1 = Path(__file__).parents[1] / "data" / "format-1"
KINDS = ("plain", "full", "upgrade")
_SHEET = (
    'FILE "t3.flac" WAVE\nTRACK 1 AUDIO\nTITLE "A"\nINDEX 01 00:00:00\nTRACK 2 AUDIO\nTITLE "B"\nINDEX 01 00:02:00\n'
)


@dataclass
class Scenario:
    """An index, and music in which every one of its tracks still is, though moved, retagged or under an odd name."""

    folder: Path
    full: bool
    clips: list[bytes]  # one of each indexed file

    def __post_init__(self) -> None:
        self._before = self._answers(Engine(self.folder / "before"))
        self._start().update([self.folder / "music"], full=self.full)
        self._after = self._answers(Engine(self.folder / "data"))
        assert all(self._before) and all(self._after)

    def steps(self) -> list[Step]:
        """Every operation on a file that the update makes."""
        library = self._start()
        with DiskFaults(self.folder).watching() as faults:
            library.update([self.folder / "music"], full=self.full)
        return faults.steps

    def check(self, step: Step, *, lasts: bool, resumes: bool = True) -> bool:
        """Whether the step came and failed. Asserts that the old answers stand.

        With `resumes`, it also asserts that the next update finishes the work.
        """
        library = self._start()
        with DiskFaults(self.folder, step, lasts=lasts).watching() as faults, suppress(HashprintError):
            library.update([self.folder / "music"], full=self.full)
        survivor = Engine(library.data)
        survivor.verify()
        answers = self._answers(survivor)
        assert all(found in pair for found, *pair in zip(answers, self._before, self._after, strict=True)), (
            step,
            lasts,
        )
        del survivor
        if resumes:
            assert not library.update([self.folder / "music"]).failed, (step, lasts)
            assert self._answers(Engine(library.data)) == self._after, (step, lasts)
        return faults.has_failed

    def _start(self) -> Engine:
        shutil.rmtree(self.folder / "data", ignore_errors=True)
        return Engine(shutil.copytree(self.folder / "before", self.folder / "data"))

    def _answers(self, library: Engine) -> list[list[str]]:
        generation = library.generation()
        return [_titles_for(generation, clip) for clip in self.clips]


def scenario(kind: str, folder: Path, patch: pytest.MonkeyPatch) -> Scenario:
    """The scenario of one of KINDS, made in an empty folder."""
    index_inline(patch, shard_tracks=4)
    _remember_results(patch)
    music = folder / "music"
    if kind == "upgrade":
        shutil.copytree(FORMAT_1, folder / "before")
        clips = [write_song(music / f"song{seed}.flac", seed, 20.0).read_bytes() for seed in (1, 2, 3)]
        return Scenario(folder, False, clips)
    (fill(music, 1, 2, 3, 4) / "album.cue").write_text(_SHEET)
    (music / "t4.flac").rename(music / "no suffix")
    library = Engine(folder / "before")
    library.update([music])
    library.update([fill(music, 5)])  # into a small shard, which the plain update merges with the new track
    (music / "t1.flac").rename(fill(music / "moved", 6) / "t1.flac")
    (music / "t2.flac").write_bytes(id3_tag(TIT2=b"Retagged") + short_track(2))
    return Scenario(folder, kind == "full", [short_track(seed) for seed in (1, 2, 3, 4, 5)])


def _remember_results(patch: pytest.MonkeyPatch) -> None:
    """Saves the arithmetic that hundreds of updates would repeat. It touches no file."""
    analyse = _remembering(ingest.analyse)
    patch.setattr(ingest, "analyse", lambda blocks: analyse(list(blocks)))
    for module, name in ((ingest, "fingerprint"), (builder, "learn"), (builder, "learn_centroids")):
        patch.setattr(module, name, _remembering(getattr(module, name)))


def _remembering(compute):
    results = {}

    def remembering(*arguments):
        pickler = pickle.Pickler(pickled := io.BytesIO())
        pickler.fast = True  # so that equal values give equal bytes
        pickler.dump(arguments)
        if (key := xxhash.xxh3_128_digest(pickled.getbuffer())) not in results:
            results[key] = compute(*arguments)
        return results[key]

    return remembering


@cache
def _analysis(clip: bytes) -> Analysis:
    return analyse(stream(io.BytesIO(clip), RATE_HZ))


def _titles_for(generation: Generation, clip: bytes) -> list[str]:
    """The titles in the file whose stored prints are the clip's own, or none."""
    own = ingest.fingerprint(_analysis(clip), generation.model)["prints"][:64]
    for file in generation.files:
        shard, slot = generation.locate(file.id)
        if np.bitwise_count(shard.track_rows("prints", slot)[:64] ^ own).mean() < 2:
            return [track.title for track in generation.tracks if generation.file_of(track) == file]
    return []
