import subprocess
import sys
import tempfile

import pytest

from hashprint.errors import HashprintError
from hashprint.util import scratch
from hashprint.util.scratch import ScratchFile, remove_abandoned, scratch_folder, unnamed_file

HOLD = """
from hashprint.util.scratch import ScratchFile, scratch_folder
with scratch_folder() as folder:
    (folder / "song").touch()
    print(ScratchFile().path, flush=True)
    input()
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    (folder := tmp_path / "tmp").mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def test_what_a_process_holds_stays_until_it_is_killed(folder):
    ours = ScratchFile()
    with subprocess.Popen([sys.executable, "-c", HOLD], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        assert other.stdout.readline()
        remove_abandoned()
        assert len(list(folder.rglob("*"))) == 4
        other.kill()
    remove_abandoned()
    assert list(folder.iterdir()) == [ours.path]
    ours.delete()
    assert not list(folder.iterdir())


def test_only_scratch_is_removed_and_no_link_is_followed(folder, tmp_path):
    (music := tmp_path / "music").mkdir()
    (music / "song").touch()
    (folder / "hashprint-notes").touch()
    (folder / "hashprint-link.scratch").symlink_to(music)
    (abandoned := folder / "hashprint-demo.scratch").mkdir()
    (abandoned / "music").symlink_to(music)
    with scratch_folder() as new:
        assert new.is_dir() and not abandoned.exists()
    assert not new.exists() and (music / "song").exists() and (folder / "hashprint-notes").exists()


def test_a_tmpdir_that_python_has_passed_over_is_cleared_too(folder, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    for place in (folder, tmp_path):
        (place / "hashprint-old.scratch").touch()
    remove_abandoned()
    assert list(tmp_path.rglob("*")) == [folder]


@pytest.mark.parametrize("step", ["close", "flock"])
def test_a_file_that_is_removed_before_it_is_locked_is_made_again(folder, monkeypatch, step):
    module = scratch.fcntl if step == "flock" else scratch.os
    real = getattr(module, step)

    def interrupted(*arguments):
        monkeypatch.setattr(module, step, real)
        remove_abandoned()
        assert not list(folder.iterdir())
        return real(*arguments)

    monkeypatch.setattr(module, step, interrupted)
    file = ScratchFile()
    remove_abandoned()
    assert list(folder.iterdir()) == [file.path]
    file.delete()


@pytest.mark.parametrize("make", [scratch_folder, unnamed_file])
def test_a_temporary_folder_that_cannot_be_written_is_named_as_the_cause(folder, make):
    folder.rmdir()
    with pytest.raises(HashprintError, match=r"A temporary file cannot be written.*TMPDIR"), make():
        pass
