"""Other performances and hums of composed songs, through the public library."""

import io
import shutil
from pathlib import Path

import numpy as np
import pytest

from hashprint import Library, UsageError
from hashprint.audio.encode import FLAC, encode
from hashprint.simulate.degrade import voice_note
from hashprint.simulate.versions import BASS, HUMMER, WHISTLER, hum, perform
from tests.support.indexing import index_inline
from tests.support.music import RATE_HZ, TRACK_S, clip
from tests.support.versions import START_S, hummed, one_note, performed, talk


@pytest.fixture(scope="module")
def library(data_folder):
    return Library(data_folder)


@pytest.fixture(scope="module")
def with_versions(tmp_path_factory, data_folder):
    """The shared collection, with a performance of song 3 and a solo voice on song 5."""
    folder = tmp_path_factory.mktemp("versions")
    (folder / "Live.flac").write_bytes(encode(perform(3, 0, TRACK_S, RATE_HZ), RATE_HZ, FLAC))
    (folder / "Solo.flac").write_bytes(encode(hum(5, 0, TRACK_S, RATE_HZ), RATE_HZ, FLAC))
    library = Library(shutil.copytree(data_folder, tmp_path_factory.mktemp("versions-data") / "data"))
    with pytest.MonkeyPatch.context() as patch:
        index_inline(patch)
        library.update(folder)
    return library


def summary(answer):
    return answer.verdict, answer.matches[0].track.title, answer.matches[0].kind


@pytest.mark.parametrize("method", ["auto", "performance"])
@pytest.mark.parametrize(
    ("seed", "semitones", "tempo"), [(1, 0, 1), (2, -2, 1), (3, 5, 1.1), (4, -5, 0.9), (5, 1, 0.6), (6, -3, 1.6)]
)
def test_a_performance_is_named_with_its_key_tempo_and_place(library, seed, semitones, tempo, method):
    answer = library.identify(io.BytesIO(performed(seed, semitones, tempo)), method=method)
    best = answer.matches[0]
    assert summary(answer) == ("match", f"Song {seed}", "performance")
    assert best.pitch_semitones == pytest.approx(semitones, abs=0.3)
    assert best.tempo == pytest.approx(tempo, rel=0.08)
    assert best.offset_s == pytest.approx(START_S, abs=1.5)


def test_a_long_performance_may_leave_out_one_part_and_repeat_another(library):
    parts = [perform(7, start_s, 14, RATE_HZ, semitones=3, tempo=0.93) for start_s in (0, 25, 25)]
    answer = library.identify(np.concatenate(parts), rate_hz=RATE_HZ)
    assert summary(answer) == ("match", "Song 7", "performance")
    assert answer.matches[0].pitch_semitones == pytest.approx(3, abs=0.3)


def test_the_recording_comes_before_another_performance(with_versions):
    live = perform(3, 0, TRACK_S, RATE_HZ)[12 * RATE_HZ : 22 * RATE_HZ]
    for title, samples in (("Song 3", clip(3, 12, 10)), ("Live", live)):
        answer = with_versions.identify(io.BytesIO(voice_note(samples, RATE_HZ)))
        assert summary(answer) == ("match", title, "recording")


@pytest.mark.parametrize("method", ["auto", "melody"])
@pytest.mark.parametrize(("seed", "singer"), [(1, HUMMER), (2, WHISTLER), (4, BASS)], ids=["hum", "whistle", "bass"])
def test_a_tune_is_named_with_its_place(library, seed, singer, method):
    answer = library.identify(io.BytesIO(hummed(seed, singer)), method=method)
    assert summary(answer) == ("match", f"Song {seed}", "melody")
    assert answer.matches[0].offset_s == pytest.approx(START_S, abs=1.5)


def test_a_solo_recording_in_the_library_is_still_a_recording(with_versions):
    solo = hum(5, 0, TRACK_S, RATE_HZ)[12 * RATE_HZ : 22 * RATE_HZ]
    assert summary(with_versions.identify(io.BytesIO(voice_note(solo, RATE_HZ)))) == ("match", "Solo", "recording")


@pytest.mark.parametrize("make", [performed, hummed])
def test_a_song_that_is_not_in_the_library_is_no_match(library, make):
    assert library.identify(io.BytesIO(make(99))).verdict != "match"


@pytest.mark.parametrize("method", ["auto", "melody"])
@pytest.mark.parametrize("make", [talk, one_note])
def test_what_has_no_tune_gets_none(library, make, method):
    assert library.identify(io.BytesIO(make()), method=method).verdict == "none"


@pytest.mark.parametrize("method", ["performance", "melody"])
def test_an_index_of_format_1_asks_for_its_upgrade(tmp_path, method):
    old = shutil.copytree(Path(__file__).parents[2] / "data" / "format-1", tmp_path / "data")
    with pytest.raises(UsageError, match="hashprint index"):
        Library(old).identify(io.BytesIO(hummed(1)), method=method)
