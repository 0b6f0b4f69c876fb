"""Songs are named, whether they lie in an album in one file or are also in a mix."""

import io
import json
from types import SimpleNamespace

import numpy as np
import pytest
import soxr

from bot.jobs.tasks.identify import cut_excerpt
from bot.render.answer import plain_answer
from bot.render.exports import answer_json
from hashprint.audio.decode import FileFacts, read
from hashprint.audio.encode import FLAC, encode
from index import Library, segment
from index.engine import Engine
from index.monitor.monitor import monitor
from index.search.clip import read_clip
from index.search.explain.recording import explain
from tests.support.indexing import index_inline
from tests.support.media import id3_tag
from tests.support.music import RATE_HZ, song

SHEET = """PERFORMER "Trio"
TITLE "Days"
FILE "image.wav" WAVE
TRACK 01 AUDIO
TITLE "Dawn"
INDEX 01 00:00:00
TRACK 02 AUDIO
TITLE "Dusk"
INDEX 01 00:40:00
"""


def flac(*parts):
    return encode(np.concatenate(parts), RATE_HZ, FLAC)


def cut(samples, start_s=10):
    return io.BytesIO(flac(samples[start_s * RATE_HZ :][: 10 * RATE_HZ]))


def faster(seed):
    return soxr.resample(song(seed), RATE_HZ * 1.05, RATE_HZ)


@pytest.fixture(scope="module")
def music(tmp_path_factory):
    folder = tmp_path_factory.mktemp("music")
    (folder / "image.flac").write_bytes(flac(song(1), song(2)))
    (folder / "image.cue").write_text(SHEET)
    (folder / "night.flac").write_bytes(flac(song(6), song(3), faster(4), song(7)))
    for seed in (3, 4, 5):
        (folder / f"song{seed}.flac").write_bytes(flac(song(seed)))
    (folder / "a copy.flac").write_bytes(id3_tag(TIT2=b"song5", TALB=b"Greatest Hits") + flac(song(5)))
    return folder


@pytest.fixture(scope="module")
def library(tmp_path_factory, music):
    with pytest.MonkeyPatch.context() as patch:
        index_inline(patch)
        library = Engine(tmp_path_factory.mktemp("data"))
        library.update([music], extra_prints=["mfcc"])
    return library


@pytest.mark.parametrize("method", ["auto", "landmark", "performance", "mfcc"])
def test_a_song_of_an_album_is_named_with_the_place_in_it(library, method):
    best = library.identify(cut(song(2)), method=method).matches[0]
    assert (best.track.artist, best.track.title, best.track.album) == ("Trio", "Dusk", "Days")
    assert best.offset_s == pytest.approx(10, abs=0.5)


def test_a_clip_across_two_songs_goes_to_the_one_that_has_most_of_it(library):
    best = library.identify(cut(np.concatenate([song(1), song(2)]), 38)).matches[0]
    assert (best.track.title, best.offset_s) == ("Dusk", 0)


def test_why_and_listen_take_the_song_from_its_place_in_the_file(library):
    best = library.identify(cut(song(2))).matches[0]
    evidence = explain(library.generation(), read_clip(cut(song(2))), best)
    assert evidence.start_s == pytest.approx(10, abs=0.1) and evidence.bits_agree.mean() > 0.7
    excerpt = read(io.BytesIO(cut_excerpt(SimpleNamespace(library=library), best)[0]), RATE_HZ)
    heard = library.identify(cut(excerpt, 0)).matches[0]
    assert (heard.track, round(heard.offset_s)) == (best.track, 10)


@pytest.mark.parametrize(
    ("sound", "title", "also"),
    [
        (lambda: song(3), "song3", "night.flac"),
        (lambda: faster(4), "song4", "night.flac"),
        (lambda: song(5), "song5", "a copy.flac"),
    ],
    ids=["mix", "faster in the mix", "compilation"],
)
def test_the_song_is_named_and_what_else_holds_it_goes_under_also(library, music, sound, title, also):
    answer = Library(library.data).identify(cut(sound()))
    assert (answer.verdict, answer.matches[0].track.path) == ("match", music / f"{title}.flac")
    assert [track.path for track in answer.matches[0].also] == [music / also]
    assert music / also not in [match.track.path for match in answer.matches]


def test_also_is_in_json_and_in_the_chat(library, music):
    answer = library.identify(cut(song(3)))
    also = json.loads(json.dumps(answer_json(answer)))["matches"][0]["also"]
    assert also == [{"path": f"{music}/night.flac", "title": "night", "artist": "", "album": ""}]
    assert "Also in: night" in plain_answer(answer) and "night" in plain_answer(answer, "ru")


def test_monitor_names_the_mix_only_where_the_library_lacks_the_song(library, music):
    plays = list(monitor(library.generation(), music / "night.flac", FileFacts()))
    assert [play.track.title for play in plays] == ["night", "song3", "song4", "night"]
    assert [play.start_s for play in plays] == pytest.approx([0, 40, 80, 118], abs=2)


def test_segment_names_the_songs_of_an_album(library, music):
    segments = segment(music / "image.flac", library=Library(library.data), tracks=2)
    assert [(each.track.title, round(each.start_s)) for each in segments] == [("Dawn", 0), ("Dusk", 40)]


def test_music_after_a_long_silence_is_found_and_an_unread_end_is_told(library, monkeypatch):
    monkeypatch.setattr("index.search.budgets.CLIP_LIMIT_S", 12.0)
    late = library.identify(io.BytesIO(flac(np.zeros(30 * RATE_HZ, np.float32), song(5))))
    assert (late.verdict, late.matches[0].track.title) == ("match", "song5")
    assert "only to the first 0:12" in plain_answer(library.identify(io.BytesIO(flac(song(8)))))
