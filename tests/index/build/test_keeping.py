"""An update never costs a track that it could not read."""

import errno
import io
import os
import shutil
from pathlib import Path

import av
import pytest

from hashprint.errors import HashprintError
from index.build import ingest
from index.engine import Engine
from tests.support.failing_updates import FORMAT_1, KINDS, scenario
from tests.support.indexing import best_title, fill, index_inline, short_track, stored_parts, titles
from tests.support.music import write_song

ALL = ["t1", "t2", "t3", "t4"]


@pytest.fixture(autouse=True)
def decodes(monkeypatch):
    return index_inline(monkeypatch, shard_tracks=8)


@pytest.fixture
def music(tmp_path):
    return fill(tmp_path / "music", 1, 2, 3, 4)


@pytest.fixture
def forbidden(monkeypatch):
    """The names of files and folders that cannot be opened, also by root."""
    names = set()

    def guarded(call):
        def refusing(path, *args, **options):
            if not isinstance(path, int) and Path(path).name in names:
                raise PermissionError(errno.EACCES, "Permission denied")
            return call(path, *args, **options)

        return refusing

    monkeypatch.setattr(io, "open", guarded(io.open))
    monkeypatch.setattr(os, "scandir", guarded(os.scandir))
    return names


def codes(summary):
    return {Path(failure.path).name: failure.code for failure in summary.failed}


def ids(library):
    return [track.id for track in library.generation().tracks]


@pytest.mark.parametrize("kind", KINDS)
def test_whichever_open_read_write_or_rename_fails_the_old_answers_stand(kind, tmp_path, monkeypatch):
    """One step for each place in the code, and for each music file. benchmarks/failing_updates.py takes them all."""
    if kind == "upgrade" and Path("/music").exists():
        pytest.skip("an update would read this machine's /music")
    update, places = scenario(kind, tmp_path, monkeypatch), {}
    operations = {"open", "read", "write", "replace", "scandir"}
    for step in update.steps():
        if step.operation in operations or kind == "plain":  # which also fails each stat, flush and removal
            is_opened_music = step.file.startswith("music") and step.operation != "read"
            places.setdefault((step.operation, step.caller[:2], is_opened_music and step.file), step)
    failed = [step for at, step in enumerate(places.values()) if update.check(step, lasts=True, resumes=at % 8 == 0)]
    assert {step.operation for step in failed} >= operations
    assert len(failed) > 40


def test_a_full_update_that_cannot_read_a_track_is_refused_before_any_work(library, forbidden, decodes):
    before = library.generation()
    forbidden.add("t2.flac")
    with pytest.raises(HashprintError, match=r"unchanged.*t2\.flac.*Permission denied"):
        library.update(full=True)
    assert library.generation() is before and not decodes
    assert library.update(full=True, exclude=["t2.flac"]).removed == 1


def test_a_collection_grows_with_its_old_filters_until_every_track_can_be_read(library, music, forbidden):
    forbidden.add("t2.flac")
    fill(music, *range(5, 15))
    for _ in range(2):
        summary = library.update()
        assert (summary.tracks, summary.learned, codes(summary)) == (14, False, {"t2.flac": "unreadable"})
    assert best_title(library, 2) == "t2"
    forbidden.clear()
    summary = library.update()
    assert (summary.tracks, summary.learned, summary.failed) == (14, True, ())


def test_a_copy_is_read_in_place_of_a_file_that_cannot_be(library, music, forbidden):
    shutil.copy(music / "t2.flac", music / "twin.flac")
    library.update()
    forbidden.add("t2.flac")
    assert library.update(full=True).learned
    (music / "twin.flac").unlink()
    library.update()
    assert titles(library) == ALL


@pytest.mark.parametrize("content", [b"", b"words " * 99, short_track(1)[:30]], ids=["empty", "text", "cut off"])
def test_a_file_that_is_spoiled_keeps_its_track_until_it_is_replaced(library, music, content):
    (music / "t1.flac").write_bytes(content)
    fill(music, 5, 6, 7)  # and its shard is merged meanwhile
    for _ in range(2):
        (failure,) = library.update().failed
        assert "is kept" in failure.reason and best_title(library, 1) == "t1"
    (music / "t1.flac").write_bytes(short_track(8))
    assert (library.update().changed, best_title(library, 8), len(ids(library))) == (1, "t1", 7)


@pytest.mark.parametrize(("place", "barred"), [("new.flac", "new.flac"), ("new", "new"), ("sorted/t1.flac", "sorted")])
def test_a_track_that_moved_to_where_it_cannot_be_read_is_kept(library, music, forbidden, place, barred):
    before = ids(library)
    (music / "t1.flac").rename(fill((music / place).parent) / Path(place).name)
    forbidden.add(barred)
    assert [library.update().removed for _ in range(2)] == [0, 0]
    forbidden.clear()
    assert (library.update().moved, ids(library)) == (1, before)


def test_a_deleted_file_loses_its_track_though_another_cannot_be_read(library, music, forbidden):
    (fill(music, 5) / "t1.flac").unlink()
    forbidden.add("t5.flac")
    assert library.update().removed == 1


def test_an_upgrade_whose_moved_music_goes_away_midway_changes_nothing(tmp_path):
    old = Engine(shutil.copytree(FORMAT_1, tmp_path / "old"))
    before, parts = old.generation(), stored_parts(old)
    for seed in (1, 2, 3):
        write_song(tmp_path / "moved" / f"song{seed}.flac", seed, 20.0)
    for stage in ("comparing", "indexing"):

        def unmount(progress):
            if (progress.stage, progress.done) == (stage, 1):  # noqa: B023
                (tmp_path / "moved").rename(tmp_path / "away")

        with pytest.raises(HashprintError, match="the index is unchanged"):
            old.update([tmp_path / "moved"], progress=unmount)
        assert old.generation() is before and parts <= stored_parts(old)
        (tmp_path / "away").rename(tmp_path / "moved")


def test_when_most_of_a_folder_vanishes_its_tracks_stay_until_the_owner_confirms(library, music, tmp_path):
    music.rename(tmp_path / "unmounted")
    fill(music, 5)
    summary = library.update()
    assert (summary.added, summary.removed, len(summary.missing)) == (1, 0, 4)
    for _ in range(2):  # the missing ones are now few among many
        fill(music, *range(6, 12))
        assert (len(library.update().missing), best_title(library, 1)) == (4, "t1")
    with pytest.raises(HashprintError, match="--drop-missing"):
        library.update(full=True)
    summary = library.update(drop_missing=True)
    assert (summary.removed, summary.tracks, summary.failed) == (4, 7, ())


def test_a_disk_that_returns_needs_no_confirmation_and_no_reading(library, music, tmp_path, decodes):
    before = ids(library)
    music.rename(tmp_path / "unmounted")
    library.update([fill(music, 5)])
    shutil.rmtree(music)
    (tmp_path / "unmounted").rename(music)
    summary = library.update()
    assert (summary.removed, summary.failed, ids(library), decodes) == (1, (), before, {"t5.flac": 1})
    (music / "t1.flac").unlink()
    assert library.update().removed == 1


@pytest.mark.parametrize(("leaves_mount_point", "removed"), [(True, 0), (False, 2)])
def test_an_empty_mount_point_inside_the_folder_is_not_a_deleted_album(library, music, leaves_mount_point, removed):
    inner = fill(music / "inner", 5, 6)
    library.update()
    shutil.rmtree(inner)
    if leaves_mount_point:
        inner.mkdir()
    assert library.update().removed == removed


def test_what_the_owner_leaves_out_needs_no_confirmation(library):
    assert library.update(exclude=["t[123].flac"]).removed == 3


@pytest.mark.parametrize("file", ["catalog.sqlite", "prints.rows.npy"])
def test_a_repair_waits_for_the_disk_that_it_needs(library, music, tmp_path, file):
    library.update([fill(tmp_path / "other", 5, 6, 7, 8)])
    for path in library.data.glob(f"store/parts/*/{file}"):
        path.write_bytes(b"")
    music.rename(tmp_path / "unmounted")
    with pytest.raises(HashprintError, match="Mount"):
        library.update()
    (tmp_path / "unmounted").rename(music)
    assert (library.update().repaired, library.status().tracks) == (True, 8)


def break_decoding(monkeypatch, error):
    def broken_open(*args, **options):
        raise error

    monkeypatch.setattr(av, "open", broken_open)


@pytest.mark.parametrize("kind", [TypeError, ValueError])
def test_a_fault_of_ours_is_neither_blamed_on_a_file_nor_recorded(library, music, monkeypatch, tmp_path, kind):
    fill(music, 5)
    with monkeypatch.context() as patch:
        break_decoding(patch, kind("unexpected keyword"))
        (failure,) = library.update().failed
        assert (failure.code, library.status().failed) == ("internal", ())
        assert f"Hashprint itself failed ({kind.__name__}: unexpected keyword)" in failure.reason
        for action in (lambda: library.update(full=True), lambda: Engine(tmp_path / "new").update([music])):
            with pytest.raises(HashprintError, match="Your files are not at fault"):
                action()
    assert (library.update().added, len(ids(library))) == (1, 5)


@pytest.mark.parametrize("code", ["crashed", "silent"])
def test_files_that_an_earlier_release_refused_are_tried_again(library, music, monkeypatch, decodes, code):
    def refuse(path, extra_prints):
        raise ingest.AudioError(code, "Convert it to another format, or remove it.")

    (fill(music, 5) / "bad.mp3").write_text("words")
    with monkeypatch.context() as patch:
        patch.setattr("index.build.scan.DECODER_VERSION", "")
        patch.setattr(ingest, "analyse_file", refuse)
        assert set(codes(library.update()).values()) == {code}
    assert (library.update().added, codes(library.update())) == (1, {"bad.mp3": "not_audio"})
    assert decodes == {"t5.flac": 1, "bad.mp3": 1}
