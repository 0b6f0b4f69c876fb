"""Running the `hashprint` command."""

import contextlib
import io
import json
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest.mock import patch

from bot.cli.main import main

COMMAND = str(Path(sys.executable).with_name("hashprint"))


@dataclass(frozen=True)
class Outcome:
    status: int
    out: str
    err: str

    @property
    def records(self) -> list[Any]:
        return [json.loads(line) for line in self.out.splitlines()]


def hashprint(*arguments: object) -> Outcome:
    """In this process, which saves the start-up. Use COMMAND where the process itself matters."""
    out, err, status = io.StringIO(), io.StringIO(), 0
    with (
        patch.object(sys, "argv", ["hashprint", *map(str, arguments)]),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as ending:
            status = int(ending.code or 0)
    return Outcome(status, out.getvalue(), err.getvalue())


def wait_for_workers(process: subprocess.Popen) -> list[str]:
    """The ids of the process's workers, as soon as there is one. Linux only."""

    def is_a_worker(child: str) -> bool:
        with contextlib.suppress(OSError):  # libraries run short commands as they load, which may have ended by now
            return b"index.workers.process" in Path("/proc", child, "cmdline").read_bytes()
        return False

    children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
    while not (workers := list(filter(is_a_worker, children.read_text().split()))):
        assert process.poll() is None
        time.sleep(0.002)
    return workers


@contextlib.contextmanager
def heeding_ctrl_c() -> Iterator[None]:
    """A background job ignores Ctrl-C, as would a child that it starts."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
