"""Clips that are easily taken for what they are not."""

import numpy as np
import pytest

from hashprint.audio.encode import FLAC, encode
from hashprint.fingerprint.params import RATE_HZ
from hashprint.simulate.no_music import NO_MUSIC
from hashprint.simulate.songs import compose
from index.engine import Engine
from index.search import identify
from index.search.clip import ClipTraits
from index.search.finding import Finding
from index.search.identify import search
from index.search.judge import load_weights
from index.search.sources.base import Source
from tests.support import music
from tests.support.indexing import index_inline
from tests.support.media import id3_tag
from tests.support.prints import with_all_prints
from tests.support.terminal import hashprint


@pytest.fixture(scope="module")
def generation(data_folder):
    return Engine(data_folder).generation()


def library_of(folder, monkeypatch, files):
    index_inline(monkeypatch)
    for name, content in files.items():
        (folder / "music" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "music" / name).write_bytes(content)
    library = Engine(folder / "data")
    library.update([folder / "music"])
    return library


def song(seed, start_s=0, length_s=music.TRACK_S):
    return compose(seed, music.TRACK_S, RATE_HZ)[start_s * RATE_HZ :][: round(length_s * RATE_HZ)]


@pytest.mark.parametrize(("seed", "before_s", "length_s"), [(1, 40, 30), (2, 75, 15), (3, 120, 20), (4, 120, 12)])
def test_a_track_after_other_music_is_the_recording_at_the_place_that_was_heard(generation, seed, before_s, length_s):
    other = np.concatenate([compose(100 + seed + part, 40, RATE_HZ) for part in range(3)])[: before_s * RATE_HZ]
    answer = search(generation, np.concatenate([other, 0.3 * song(seed, 5, length_s)]))
    best = answer.matches[0]
    assert (answer.verdict, best.track.title, best.kind) == ("match", f"Song {seed}", "recording")
    assert best.heard_in_track_s - best.heard_in_clip_s == pytest.approx(5 - before_s, abs=0.2)


@pytest.mark.parametrize("seed", range(1, 9))
def test_a_track_is_no_cover_of_itself(generation, seed):
    answer = search(generation, song(seed), method="performance")
    assert (answer.verdict, answer.matches[0].track.title, answer.matches[0].kind) == (
        "match",
        f"Song {seed}",
        "recording",
    )


@pytest.mark.parametrize("sound", NO_MUSIC)
def test_what_is_no_music_is_no_match(generation, sound):
    clips = (NO_MUSIC[sound](8 * RATE_HZ, RATE_HZ, np.random.default_rng(seed)) for seed in range(3))
    assert "match" not in {search(generation, clip).verdict for clip in clips}


@pytest.mark.parametrize("method", ["auto", "hashprint", "landmark"])
def test_repetitive_music_is_a_match_in_a_library_of_that_one_track(tmp_path, monkeypatch, method):
    loop = np.tile(song(3, 10, 2), 20)
    library = library_of(tmp_path, monkeypatch, {"loop.flac": encode(loop, RATE_HZ, FLAC)})
    assert search(library.generation(), loop[7 * RATE_HZ :][: 10 * RATE_HZ], method=method).verdict == "match"


@pytest.mark.parametrize("method", ["auto", "landmark", "performance"])
@pytest.mark.parametrize("bare", ["Track 02.flac", "Various/Rip/02.flac", "a1b2c3.flac"])
def test_a_tagged_file_is_named_before_its_bare_copy(tmp_path, monkeypatch, bare, method):
    noisy = song(1) + np.random.default_rng(0).normal(0, 0.003, len(song(1))).astype(np.float32)
    tagged = id3_tag(TIT2=b"North", TPE1=b"Trio") + encode(noisy, RATE_HZ, FLAC)
    library = library_of(tmp_path, monkeypatch, {bare: encode(song(1), RATE_HZ, FLAC), "z.flac": tagged})
    [best] = search(library.generation(), song(1, 10, 10), method=method).matches
    assert (best.track.title, [each.path for each in best.also]) == ("North", [str(tmp_path / "music" / bare)])


def test_a_method_with_prints_of_its_own_warns_of_a_damaged_file(data_folder, tmp_path_factory, tmp_path):
    data = with_all_prints(data_folder, tmp_path_factory.getbasetemp())
    content = encode(song(2), RATE_HZ, FLAC)
    (tmp_path / "cut.flac").write_bytes(content[: len(content) // 2])
    done = hashprint("identify", tmp_path / "cut.flac", "--data", data, "--method", "mfcc", "--json")
    assert "cut off or damaged" in done.err and done.records[0]["verdict"] == "match"


def test_a_new_source_needs_only_its_class_its_place_in_the_list_and_its_weights(generation, monkeypatch):
    class Length(Source):
        """The example of docs/contributing.md."""

        def find(self, traits: ClipTraits):
            gaps_s = np.abs(self.scope.searcher.frames / 16 - self.query.length_s)
            yield [
                Finding("length", int(each), {"gap_s": gaps_s[each]}) for each in np.flatnonzero(self.scope.searched)
            ]

    monkeypatch.setitem(identify.SOURCES, "auto", (Length,))
    monkeypatch.setitem(load_weights(), "length", {"track": {"bias": 5.0, "gap_s": -1.0}, "recording": {}})
    fitting, short = (search(generation, song(1, 0, length_s)) for length_s in (music.TRACK_S, 10))
    assert fitting.matches[0].confidence == pytest.approx(1 / 8, abs=0.01) and short.matches[0].confidence < 1e-6
