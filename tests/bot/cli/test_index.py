import contextlib
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from cython_ext.hamming import kernel_in_use
from tests.support.indexing import fill, index_inline
from tests.support.terminal import COMMAND, hashprint, wait_for_workers


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    index_inline(monkeypatch)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HASHPRINT_DATA", "data")


def test_index_sums_up_in_a_line_and_shows_no_progress_in_a_pipe():
    first, second = hashprint("index", fill(Path("music"), 1, 2)), hashprint("index")
    assert (first.status, first.err) == (0, "")
    assert first.out.startswith("2 tracks in the index: 2 added")
    assert second.out.startswith("2 tracks in the index: nothing changed")


def test_without_a_folder_the_one_in_the_settings_is_indexed(monkeypatch):
    assert hashprint("index").status == 2
    monkeypatch.setenv("HASHPRINT_MUSIC", str(fill(Path("music"), 1)))
    assert hashprint("index", "--json").records[0]["added"] == 1


def test_a_bad_file_is_named_safely_by_index_and_by_status():
    (fill(Path("music"), 1) / os.fsdecode(b"bad\x1b[2J\xff.mp3")).write_text("words")
    outcome = hashprint("index", "music")
    assert (outcome.status, "1 added, 1 failed" in outcome.out) == (1, True)
    assert "bad?[2J?.mp3: This is not audio" in outcome.err
    assert "bad?[2J?.mp3: This is not audio" in hashprint("status").out
    assert hashprint("index", "--json").records[0]["failed"][0]["code"] == "not_audio"


def test_tracks_that_vanish_in_bulk_are_dropped_only_when_the_owner_confirms():
    hashprint("index", fill(Path("music"), 1, 2, 3))
    Path("music").rename("unmounted")
    asked = hashprint("index", fill(Path("music"), 4))
    assert (asked.status, asked.err.count("\n"), "--drop-missing" in asked.err) == (1, 1, True)
    assert asked.out.startswith("4 tracks in the index: 1 added, 3 missing")
    confirmed = hashprint("index", "--drop-missing")
    assert (confirmed.status, confirmed.out[:33]) == (0, "1 track in the index: 3 removed (")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["index", "absent"], "does not exist"),
        (["index", "empty"], "holds no music"),
        (["index", "music/t1.flac"], "is a file"),
        (["index", "music", "--data", "music/t1.flac"], "cannot be written"),
        (["status"], "no index"),
    ],
)
def test_a_wrong_folder_gets_its_cause(arguments, cause):
    fill(Path("empty"))
    fill(Path("music"), 1)
    outcome = hashprint(*arguments)
    assert (outcome.status, outcome.out) == (1, "")
    assert cause in outcome.err


def test_status_counts_the_collection_and_names_the_kernel(data_folder, music_folder, monkeypatch):
    (status,) = hashprint("status", "--data", data_folder, "--json").records
    assert (status["tracks"], status["folders"], status["kernel"]) == (8, [str(music_folder)], kernel_in_use())
    assert status["duration_s"] == pytest.approx(8 * 40, abs=1)
    monkeypatch.setenv("HASHPRINT_KERNEL", "portable")
    assert "portable" in hashprint("status", "--data", data_folder).out
    monkeypatch.setenv("HASHPRINT_KERNEL", "abacus")
    assert hashprint("status", "--data", data_folder).status == 2


def is_running(pid):
    with contextlib.suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    return False


@pytest.mark.skipif(sys.platform != "linux", reason="watches processes through /proc")
def test_after_kill_9_no_worker_is_left_and_the_next_run_shows_progress_on_a_terminal():
    import pty

    fill(Path("music"), 1, 2, 3)
    for name in ("bot.py", "index.py"):
        Path(name).write_text("raise SystemExit('the folder that it runs in must not matter')")
    with subprocess.Popen([COMMAND, "index", "music", "--workers", "1"]) as first:
        children = wait_for_workers(first)
        first.send_signal(signal.SIGKILL)

    screen, terminal = pty.openpty()
    command, environment = [COMMAND, "index", "music", "--workers", "1"], os.environ | {"TERM": "xterm"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as second:
        os.close(terminal)
        shown = b""
        with os.fdopen(screen, "rb", buffering=0) as file, contextlib.suppress(OSError):
            while chunk := file.read(4096):
                shown += chunk
        assert second.stdout.read().startswith(b"3 tracks in the index")
    assert b"of 3 files" in shown
    assert not any(map(is_running, children))
