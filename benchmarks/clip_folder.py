"""The folder that every maker of clips writes, and that accuracy.py and the scripts in fit/ read.

It holds the tracks in library/, the clips in a folder for each condition, and recordings.csv with these columns:

    recording   the clip's path, from the table's folder
    track       the end of the true track's path; empty if the library lacks it
    condition   the name under which the clip is counted
    kind        the right kind of match: recording, performance or melody; empty if the library lacks the track
    sound       what the clip is: music, hum (one voice alone), talk or noise
"""

import argparse
import csv
import shutil
import sys
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from hashprint.arrays import Samples
from hashprint.errors import HashprintError, UsageError
from hashprint.simulate.degrade import voice_note
from index.collection.folder import list_music, why_no_music

# The search is fitted on the tuning half of each set, so only the test half gives a fair figure.
HALVES = {"tune": slice(0, None, 2), "test": slice(1, None, 2), "both": slice(None)}


class Truth(NamedTuple):
    track: str
    condition: str
    kind: str
    sound: str


class ClipFolder:
    def __init__(self, out: Path) -> None:
        self.library, self._out, self._table = out / "library", out, out / "recordings.csv"
        if self._table.exists():
            raise UsageError(f"{self._table} exists already. Name another folder.")
        self._rows: list[tuple[str, ...]] = []
        self._counts = Counter[str]()

    def add_track(self, name: str, content: bytes | Path) -> Path:
        """The track's path, after putting these bytes, or a copy of this file, in the library."""
        (path := self.library / name).parent.mkdir(parents=True, exist_ok=True)
        if isinstance(content, Path):
            shutil.copyfile(content, path)
        else:
            path.write_bytes(content)
        return path

    def add_tracks_of(self, music: Path) -> None:
        for path in music_files(music):
            self.add_track(str(path.relative_to(music)), path)

    def add_voice_note(self, samples: Samples, rate_hz: int, truth: Truth) -> None:
        self.add_file(voice_note(samples, rate_hz), ".oga", truth)

    def add_file(self, content: bytes, suffix: str, truth: Truth) -> None:
        name = f"{truth.condition}/{self._counts[truth.condition]:03}{suffix}"
        (self._out / truth.condition).mkdir(parents=True, exist_ok=True)
        (self._out / name).write_bytes(content)
        self._counts[truth.condition] += 1
        self._rows.append((name, *truth))

    def write_table(self) -> None:
        if not self._rows:
            raise UsageError("These options leave no clip to make. Ask for more songs, clips or conditions.")
        with self._table.open("w", encoding="utf-8", errors="replace", newline="") as file:
            csv.writer(file).writerows([("recording", *Truth._fields), *self._rows])
        print(f"{len(self._rows)} recordings are listed in {self._table}")


def music_files(folder: Path) -> list[Path]:
    """The folder's audio files at any depth, in order. Raises UsageError if it has none."""
    if not (paths := sorted(row.path for row in list_music(str(folder)).files)):
        raise UsageError(why_no_music(str(folder)))
    return [Path(path) for path in paths]


def run_maker(parser: argparse.ArgumentParser, make: Callable[[argparse.Namespace], None]) -> None:
    """Adds --seed to the options, and calls `make` with them. An error ends the program with its message."""
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    if options.seed < 0:
        parser.error("the seed must be 0 or more")
    try:
        make(options)
    except (HashprintError, OSError) as error:
        sys.exit(str(error))
