"""What all verbs have in common."""

import os
import shlex
import signal
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest
import typer

from bot.cli.app import build_app
from bot.cli.output import write_whole
from tests.support.indexing import fill
from tests.support.mixes import known_mix
from tests.support.terminal import COMMAND, hashprint, heeding_ctrl_c, wait_for_workers

VERBS = typer.main.get_command(build_app()).commands
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's /proc or /dev")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch, data_folder):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HASHPRINT_DATA", str(data_folder))


@pytest.mark.parametrize("verb", VERBS)
def test_each_help_has_examples_that_the_verb_accepts(verb):
    examples = hashprint(verb, "--help").out.partition("Example")[2].partition("\n\n")[0].splitlines()[1:]
    assert examples
    for example in (line for line in examples if "curl " not in line):
        arguments = shlex.split(example.split(f"hashprint {verb}")[1].partition(">")[0])
        VERBS[verb].make_context(verb, arguments)


def test_the_list_of_verbs_cuts_no_summary_short_and_loads_nothing_heavy():
    run = subprocess.run([sys.executable, "-X", "importtime", COMMAND, "--help"], capture_output=True, text=True)
    imported = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert imported & {"typer", "numpy", "pydantic", "rich", "telegram"} == {"typer"}
    assert "identify" in run.stdout and "..." not in run.stdout.partition("Commands:")[2]


def test_version():
    assert hashprint("--version").out == f"hashprint {version('hashprint')}\n"


@pytest.mark.parametrize(
    ("typed", "completed"),
    [("ide", "identify"), ("segment --trackl", "--tracklist"), ("identify --method la", "landmark")],
)
def test_the_shell_completes_verbs_flags_and_methods(typed, completed):
    asked = {"_HASHPRINT_COMPLETE": "complete_bash", "COMP_WORDS": f"hashprint {typed}"}
    environment = os.environ | asked | {"COMP_CWORD": str(len(typed.split()))}
    assert subprocess.run([COMMAND], env=environment, capture_output=True, text=True).stdout.split() == [completed]


@pytest.mark.parametrize("run", ["index", "identify a", "segment a", "monitor a", "methods a", "similar a", "evaluate"])
def test_every_verb_with_an_index_reads_the_named_settings(run):
    Path("own.toml").write_text("dta = 1")
    outcome = hashprint(*run.split(), "--config", "own.toml")
    assert (outcome.status, "no setting 'dta'" in outcome.err) == (2, True)


@pytest.mark.parametrize("verb", ["identify", "segment", "monitor", "histogram"])
def test_a_file_that_fails_gets_the_same_json_from_each_verb(verb):
    outcome = hashprint(verb, "./lost.oga", "--json")
    assert (outcome.status, [(*record, record["query"]) for record in outcome.records]) == (
        1,
        [("query", "error", "./lost.oga")],
    )


@pytest.mark.parametrize("verb", ["identify", "segment", "monitor", "histogram"])
@pytest.mark.parametrize(
    ("error", "cause"), [(TypeError("keyword"), "Your files are not at fault"), (MemoryError(), "Memory ran out")]
)
def test_a_fault_of_ours_is_not_blamed_on_the_clip(verb, error, cause, music_folder, monkeypatch):
    def broken_open(*args, **options):
        raise error

    monkeypatch.setattr("av.open", broken_open)
    outcome = hashprint(verb, music_folder / "song1.flac", "--json")
    assert (outcome.status, cause in outcome.err, cause in outcome.records[0]["error"]) == (1, True, True)


@on_linux
@pytest.mark.parametrize("limit", ["-v 300000", "-v 500000", "-d 100000"])
def test_too_little_memory_is_refused_before_a_library_can_hang(limit):
    script = f'ulimit {limit} && exec "$0" segment mix.mp3'
    run = subprocess.run(["sh", "-c", script, COMMAND], capture_output=True, text=True)
    assert (run.returncode, run.stderr.count("\n"), f"ulimit {limit[:2]}" in run.stderr) == (1, 1, True)


@on_linux
def test_a_full_disk_behind_standard_output_is_explained():
    with Path("/dev/full").open("w") as full:
        run = subprocess.run([COMMAND, "--version"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (run.returncode, run.stderr.count("\n"), "No space" in run.stderr) == (1, 1, True)


@on_linux
def test_an_output_that_is_a_link_or_a_pipe_stays_one():
    Path("link").symlink_to("target")
    write_whole(Path("link"), b"new")
    os.mkfifo("pipe")
    with os.fdopen(os.open("pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as pipe:
        write_whole(Path("pipe"), b"piped")
        assert (Path("target").read_bytes(), pipe.read()) == (b"new", b"piped")


def started(*arguments):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with heeding_ctrl_c():
        return subprocess.Popen([COMMAND, *arguments], process_group=0, **pipes)


def ending_at_ctrl_c(process):
    os.killpg(process.pid, signal.SIGINT)
    return process.wait(60), process.stderr.read().decode()


@on_linux
@pytest.mark.parametrize("verb", ["identify", "segment", "monitor"])
def test_ctrl_c_ends_a_stream_quietly(verb):
    with started(verb, "-") as process:
        process.stdin.write(known_mix()[0][:1_000_000])  # more than a pipe holds, so it is listening by now
        process.stdin.flush()
        assert ending_at_ctrl_c(process) == (130, "")


@on_linux
def test_ctrl_c_ends_indexing_quietly_while_a_worker_is_starting():
    with started("index", fill(Path("music"), 1, 2), "--data", "data") as process:
        wait_for_workers(process)
        assert ending_at_ctrl_c(process) == (130, "")
