import io
import shutil

import numpy as np
import pytest

from hashprint.audio.encode import FLAC, encode
from hashprint.errors import AudioError
from hashprint.methods.mfcc import Mfcc
from hashprint.simulate.degrade import babble, voice_note, white_noise
from index.engine import Engine
from index.evaluation.similarity import measure_tag_agreement
from index.search.methods import search_by
from index.search.similar import similar_to_clip
from tests.support.indexing import index_inline
from tests.support.music import RATE_HZ, clip, song, write_song
from tests.support.prints import with_all_prints

each_method = pytest.mark.parametrize("method", ["entropy", "mfcc", "codebook"])


@pytest.fixture(scope="module")
def library(data_folder, tmp_path_factory):
    return Engine(with_all_prints(data_folder, tmp_path_factory.getbasetemp()))


def answer_among(library, size, samples, method):
    """In a library of the first `size` songs."""
    others = frozenset(track.id for track in library.generation().tracks if int(track.title[-1]) > size)
    return search_by(library.generation(), samples, RATE_HZ, method, held_out=others).answer


def note(samples):
    return io.BytesIO(voice_note(samples, RATE_HZ))


@each_method
def test_a_voice_note_is_a_match_at_its_place(library, method):
    answer = library.identify(note(clip(5)), method=method)
    assert (answer.verdict, answer.method, answer.reranked) == ("match", method, False)
    assert (answer.matches[0].track.title, len(answer.matches)) == ("Song 5", 5)
    assert answer.matches[0].offset_s == pytest.approx(12, abs=0.3)
    assert sum(match.confidence for match in answer.matches) <= 1


@each_method
@pytest.mark.parametrize("size", [1, 3, 8])
def test_the_verdict_holds_in_a_small_library(library, method, size):
    rng = np.random.default_rng(0)
    assert answer_among(library, size, white_noise(clip(1), 20, rng), method).verdict == "match"
    strangers = [clip(20), clip(21), clip(22, duration_s=3), clip(23, duration_s=1), babble(RATE_HZ * 4, RATE_HZ, rng)]
    assert "match" not in [answer_among(library, size, samples, method).verdict for samples in strangers]


@each_method
def test_leading_silence_and_talk_do_not_matter(library, method):
    talk = 2 * babble(10 * RATE_HZ, RATE_HZ, np.random.default_rng(0))
    samples = np.concatenate([np.zeros(4 * RATE_HZ, np.float32), talk, 1e-1 * clip(2, 20, 12)])
    answer = answer_among(library, 8, samples, method)
    assert (answer.verdict, answer.matches[0].track.title) == ("match", "Song 2")
    assert answer.matches[0].offset_s == pytest.approx(20 - 14, abs=0.3)


@each_method
def test_silence_has_no_matches_and_a_blip_is_refused(library, method):
    answer = answer_among(library, 8, np.zeros(3 * RATE_HZ, np.float32), method)
    assert (answer.verdict, answer.matches) == ("none", ())
    with pytest.raises(AudioError, match="too short"):
        answer_among(library, 8, clip(1, duration_s=0.3), method)


def test_a_library_over_the_limit_is_reranked_and_says_so(library, monkeypatch):
    monkeypatch.setattr(Mfcc, "row_limit", 1000)
    answer = answer_among(library, 8, clip(7), "mfcc")
    assert (answer.verdict, answer.matches[0].track.title, answer.reranked) == ("match", "Song 7", True)


def test_an_exact_search_compares_every_track_whatever_the_limit(library, monkeypatch):
    monkeypatch.setattr(Mfcc, "row_limit", 1000)
    answer = library.identify(note(clip(7)), method="mfcc", exact=True)
    assert (answer.verdict, answer.matches[0].track.title, answer.reranked) == ("match", "Song 7", False)


def test_prints_follow_updates_and_answer_without_the_music(tmp_path, monkeypatch):
    index_inline(monkeypatch)
    music, library = write_song(tmp_path / "music" / "a.flac", 1, 21).parent, Engine(tmp_path / "data")
    library.update([music], extra_prints=["entropy", "mfcc", "codebook", "timbre"])
    write_song(music / "b.flac", 2, 21)
    write_song(music / "b again.flac", 2, 21, tagged=False)
    library.update()
    shutil.rmtree(music)
    for method in ("entropy", "mfcc", "codebook"):
        answer = library.identify(note(clip(2)), method=method)
        assert (answer.verdict, answer.matches[0].track.title in ("Song 2", "b again")) == ("match", True)
    similar = similar_to_clip(library.generation(), note(clip(2)))
    assert [near.track.title for near in similar.neighbours] == ["Song 1"]


def test_a_known_clip_gets_five_other_tracks(library):
    similar = similar_to_clip(library.generation(), note(clip(3)))
    assert similar.recognised.title == "Song 3"
    assert len({near.track.title for near in similar.neighbours} - {"Song 3"}) == 5


def test_an_unknown_piece_is_nearest_to_the_same_players(library):
    other_notes = song(4, 70)[50 * RATE_HZ :][::-1].copy()  # past the end of the library's copy, and backwards
    similar = similar_to_clip(library.generation(), io.BytesIO(encode(other_notes, RATE_HZ, FLAC)))
    assert (similar.recognised, similar.neighbours[0].track.title) == (None, "Song 4")


def test_neighbours_are_measured_against_chance(library):
    album, artist = measure_tag_agreement(library.generation())  # one album, and eight artists
    assert (album.tracks, album.neighbours, album.chance) == (8, 1, 1)
    assert (artist.tracks, artist.neighbours) == (0, None)
