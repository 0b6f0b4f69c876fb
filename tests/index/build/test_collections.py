"""Updates of collections as people have them: retagged, with albums in one file, and with odd formats."""

import shutil

import numpy as np
import pytest

from tests.support.indexing import best_title, fill, index_inline, short_samples, short_track, titles
from tests.support.media import id3_tag, media

SHEET = (
    'FILE "t1.wav" WAVE\nTRACK 01 AUDIO\nTITLE "A"\nINDEX 01 00:00:00\nTRACK 02 AUDIO\nTITLE "B"\nINDEX 01 00:02:00\n'
)


@pytest.fixture(autouse=True)
def decodes(monkeypatch):
    return index_inline(monkeypatch, shard_tracks=8)


@pytest.fixture
def music(tmp_path):
    return fill(tmp_path / "music", 1, 2, 3)


def ids(library):
    return {track.title: track.id for track in library.generation().tracks}


def retag(music, seed, title):
    (music / f"t{seed}.flac").write_bytes(id3_tag(TIT2=title) + short_track(seed))


def test_retagged_files_keep_their_prints_and_ids(library, music, decodes):
    before = ids(library)
    for word in ("First", "Second"):
        for seed in (1, 2, 3):
            retag(music, seed, f"{word} {seed}".encode())
        summary = library.update()
        assert (summary.changed, summary.added, summary.learned) == (3, 0, False)
    fill(music, 4, 5)  # the shard is merged, and the new names go with it
    assert not library.update().learned
    assert decodes == {"t4.flac": 1, "t5.flac": 1}
    assert best_title(library, 2) == "Second 2"
    retag(music, 3, b"Third")
    library.update(full=True)
    assert [ids(library)[title] for title in ("Second 1", "Second 2", "Third")] == list(before.values())


def test_a_tagger_may_also_rename_and_move(library, music, decodes, tmp_path):
    before = ids(library)
    retag(music, 1, b"Dawn")
    (music / "t1.flac").rename(music / "01 Dawn.flac")
    summary = library.update([music.rename(tmp_path / "sorted")])
    assert (summary.moved, summary.missing_folders, ids(library)["Dawn"], decodes) == (3, (), before["t1"], {})


def test_a_lost_catalog_costs_retagged_files_no_decoding(library, music, decodes):
    retag(music, 1, b"Dawn")
    library.update()
    generation = library.generation()
    shutil.rmtree(generation.parts[generation.manifest.catalog].folder)
    library.update()
    assert (titles(library), decodes) == (["Dawn", "t2", "t3"], {})


def test_the_code_page_is_remembered_and_changes_names_without_decoding(library, music, decodes):
    retag(music, 1, "Şımarık".encode("cp1254"))
    library.update(code_page="windows-1254")
    library.update()
    assert "Şımarık" in titles(library)
    library.update(code_page="auto")
    assert "Şımarık" not in titles(library) and not decodes


def test_patterns_are_remembered_until_others_are_given(library, music, tmp_path):
    library.update([fill(tmp_path / "talks", 4)])
    assert library.update(exclude=["t1.*", "t4.*"]).removed == 2
    library.ensure_prints(["mfcc"])
    assert (library.update().exclude, titles(library)) == (("t1.*", "t4.*"), ["t2", "t3"])
    assert library.update(exclude=[""]).added == 2


def test_a_sheet_takes_effect_at_the_next_update_without_decoding(library, music, decodes):
    (music / "album.cue").write_text(SHEET)
    assert library.update().tracks == library.status().tracks == 4
    before = ids(library)
    (music / "album.cue").write_text(SHEET.replace('"B"', '"C"'))
    assert (library.update().changed, ids(library)["C"]) == (1, before["B"])
    (music / "album.cue").unlink()
    library.update()
    assert (titles(library), decodes) == (["t1", "t2", "t3"], {})


def test_songs_outlast_an_update_that_does_not_see_their_sheet(library, music, tmp_path):
    (music / "album.cue").write_text(SHEET)
    library.update()
    before = ids(library)
    library.ensure_prints(["mfcc"])
    music.rename(tmp_path / "unmounted")
    library.update([fill(tmp_path / "other", 4)])
    assert before.items() < ids(library).items()


@pytest.mark.parametrize(
    ("container", "codec", "tags"),
    [
        ("flac", "flac", {"CUESHEET": SHEET}),
        ("wv", "wavpack", {"Cuesheet": SHEET}),
        (
            "ogg",
            "libopus",
            {"CHAPTER001": "00:00:00.000", "CHAPTER001NAME": "A", "CHAPTER002": "00:00:02.000", "CHAPTER002NAME": "B"},
        ),
    ],
)
def test_songs_may_be_listed_in_the_file(library, music, container, codec, tags):
    (music / "album").write_bytes(media(short_samples(4), container, codec, 48_000, tags=tags))
    library.update()
    assert [(track.title, track.start_s) for track in library.generation().tracks[3:]] == [("A", 0), ("B", 2)]


def test_whatever_plays_is_indexed_and_other_music_is_listed(library, music):
    forms = {"a.ts": ("mpegts", "mp2"), "b.vob": ("vob", "ac3"), "c.dat": ("3g2", "aac"), "d": ("tta", "tta")}
    forms |= {"e.bin": ("caf", "pcm_s16le"), "f.rm": ("rm", "ac3"), "g.x": ("mp2", "mp2")}
    for seed, (name, form) in enumerate(forms.items(), 4):
        (music / name).write_bytes(media(short_samples(seed), *form, 48_000))
    (music / "tune.mod").write_bytes(bytes(1080) + b"M.K." + np.arange(999, dtype=np.uint8).tobytes())
    (music / "tune.xm").write_bytes(b"Extended Module: tune" + bytes(999))
    summary = library.update()
    assert [failure.path for failure in summary.failed] == [f"{music}/tune.mod", f"{music}/tune.xm"]
    assert summary.added == len(forms)


def test_names_are_chosen_again_only_when_something_that_they_depend_on_has_changed(library, music, monkeypatch):
    one_song = SHEET.partition("TRACK 02")[0]
    (music / "album.cue").write_text(one_song)
    library.update()
    with monkeypatch.context() as patch:
        patch.delattr("index.build.tracks._Namer")
        assert (library.update().changed, titles(library)) == (0, ["A", "t2", "t3"])
    (music / "album.cue").unlink()
    assert (library.update().changed, titles(library)) == (1, ["t1", "t2", "t3"])
