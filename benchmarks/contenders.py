"""The fingerprinters that rivals.py compares, each driven through its own command line and timed from outside."""

import json
import re
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from search import Outcome, memory_mb, process_times_s

from hashprint.errors import HashprintError
from index.evaluation.recordings import Recording
from index.results import IndexedTrack
from index.workers.pool import usable_cores

HASHPRINT = str(Path(sys.executable).with_name("hashprint"))
DENSE = ("--density", "70", "--fanout", "8", "--bucketsize", "200")

_AUDFPRINT_ANSWER = re.compile(r"NOMATCH: |Matched .* raw hashes as (?P<path>.*) at +-?[\d.]+ s with ")


class Reply(NamedTuple):
    path: str | None
    says_match: bool


@dataclass(frozen=True)
class Hashprint:
    folder: Path  # of its index
    program: str = HASHPRINT

    def index_command(self, music: Path, listing: Path) -> list[str]:
        return [self.program, "index", str(music), "--data", str(self.folder)]

    def identify_command(self, clips: Sequence[Path]) -> list[str]:
        return [self.program, "identify", *map(str, clips), "--data", str(self.folder), "--json"]

    def reply(self, line: str) -> Reply | None:
        if not line.startswith("{"):
            return None
        answer = json.loads(line)
        return Reply(answer["matches"][0]["path"] if answer.get("matches") else None, answer.get("verdict") == "match")


@dataclass(frozen=True)
class Audfprint:
    folder: Path
    program: str
    settings: tuple[str, ...] = ()

    def index_command(self, music: Path, listing: Path) -> list[str]:
        """16 bits of time hold tracks of 25 minutes."""
        cores = str(usable_cores())
        return [self.program, "new", str(listing), "--list", "--maxtimebits", "16", "--ncores", cores, *self._options]

    def identify_command(self, clips: Sequence[Path]) -> list[str]:
        """In one process: with --ncores it would send its whole table to a worker for every clip."""
        return [self.program, "match", *map(str, clips), "--verbose", *self._options]

    def reply(self, line: str) -> Reply | None:
        """It names a track only when it is sure."""
        found = _AUDFPRINT_ANSWER.search(line)
        return Reply(found["path"], bool(found["path"])) if found else None

    @property
    def _options(self) -> list[str]:
        return ["--dbase", str(self.folder / "table.hdf"), "--continue-on-error", *self.settings]


Contender = Hashprint | Audfprint


def ask(
    contender: Contender, recordings: Sequence[Recording], tracks: Sequence[IndexedTrack]
) -> tuple[list[Outcome], float]:
    """Each recording's outcome, and the peak memory in MB.

    A clip's time runs from the answer before it, so an uncounted clip goes first.
    """
    command = contender.identify_command([recording.path for recording in (recordings[0], *recordings)])
    replies, peak_mb, last_line = [], 0.0, ""
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, errors="surrogateescape") as run:
        assert run.stdout is not None
        for last_line in run.stdout:
            if reply := contender.reply(last_line):
                replies.append((reply, time.perf_counter(), process_times_s(run.pid)[1]))
                peak_mb = max(peak_mb, memory_mb("VmHWM", run.pid))
    if len(replies) != len(recordings) + 1:
        raise HashprintError(f"{command[0]} gave {len(replies)} of {len(recordings) + 1} answers: {last_line.strip()}")
    by_path = {track.path: track for track in tracks}
    return [
        Outcome(recording, by_path.get(reply.path or ""), reply.says_match, ended - began, cpu_ended - cpu_began)
        for recording, ((_, began, cpu_began), (reply, ended, cpu_ended)) in zip(
            recordings, pairwise(replies), strict=True
        )
    ], peak_mb
