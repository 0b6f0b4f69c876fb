import shutil
from pathlib import Path

import numpy as np
import pytest

from hashprint.audio.encode import FLAC, VOICE_NOTE, Encoding, encode
from index.duplicates import collisions
from index.duplicates.groups import find_duplicates
from index.engine import Engine
from tests.support.indexing import index_inline
from tests.support.music import RATE_HZ, song
from tests.support.terminal import hashprint

SILENCE = np.zeros(25 * RATE_HZ, np.float32)


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    music = tmp_path_factory.mktemp("copies")
    files = {
        "a.flac": (song(1), FLAC),
        "a.mp3": (song(1)[700:] / 4, Encoding("mp3", "libmp3lame", bit_rate=32_000)),
        "a.opus": (song(1), VOICE_NOTE),
        "b.flac": (song(2), FLAC),
        "b-medley.flac": (np.concatenate([song(5), song(2)[5 * RATE_HZ : 32 * RATE_HZ]]), FLAC),
        "c.flac": (np.concatenate([song(3), SILENCE]), FLAC),
        "d.flac": (np.concatenate([song(4), song(1)[: 6 * RATE_HZ], SILENCE]), FLAC),
    }
    for name, (samples, encoding) in files.items():
        (music / name).write_bytes(encode(samples.copy(), RATE_HZ, encoding))
    shutil.copy(music / "c.flac", music / "c2.flac")
    library = Engine(tmp_path_factory.mktemp("copies-data"))
    with pytest.MonkeyPatch.context() as patch:
        index_inline(patch)
        library.update([music])
    return library


@pytest.mark.parametrize("in_memory", [4_000_000, 1000])
def test_encodings_parts_and_copies_are_grouped_but_silence_and_a_sample_are_not(library, in_memory, monkeypatch):
    monkeypatch.setattr(collisions, "_PRINTS_IN_MEMORY", in_memory)
    groups = find_duplicates(library.generation())
    assert [{Path(copy.path).name: copy.is_whole for copy in group} for group in groups] == [
        {"a.flac": True, "a.mp3": True, "a.opus": True},
        {"b-medley.flac": False, "b.flac": False},
        {"c.flac": True, "c2.flac": True},
    ]
    assert [copy.shared_s for copy in groups[1]] == pytest.approx([27, 27], abs=3)


def test_the_verb_prints_a_group_to_a_line(library):
    outcome = hashprint("duplicates", "--data", library.data, "--json")
    assert [len(group["files"]) for group in outcome.records] == [3, 2, 2]
    assert hashprint("duplicates", "--data", library.data).out.endswith("3 groups of duplicates among 7 tracks.\n")


def test_distinct_tracks_make_no_group(data_folder):
    assert find_duplicates(Engine(data_folder).generation()) == []
