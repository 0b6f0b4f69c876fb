"""A shard as searches see it: the stored arrays of a few hundred tracks, memory-mapped."""

import json
import math
import mmap
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from index.store.part import Part

RECORDINGS = "recordings.json"
NO_TRACK = -1  # in place of the id of one that was removed since the shard was written


def rows_file(folder: Path, name: str) -> Path:
    return folder / f"{name}.rows.npy"


def starts_file(folder: Path, name: str) -> Path:
    return folder / f"{name}.starts.npy"


class Shard:
    """The track in slot `i` owns `rows(name)[starts(name)[i] : starts(name)[i + 1]]`."""

    def __init__(self, folder: Path, ids: Sequence[int], extras: Mapping[str, Path] | None = None) -> None:
        self.folder = folder
        self.ids = tuple(ids)  # of the track in each slot
        self.extras = dict(extras or {})  # an extra print's name: the folder that holds it
        self._rows: dict[str, NDArray[Any]] = {}
        self._starts: dict[str, NDArray[np.int64]] = {}

    def has(self, name: str) -> bool:
        return name in self._rows or name in self.extras or rows_file(self.folder, name).exists()

    def names(self) -> list[str]:
        own = sorted(path.name.removesuffix(".rows.npy") for path in self.folder.glob("*.rows.npy"))
        return [*own, *self.extras]

    def rows(self, name: str) -> NDArray[Any]:
        """The named array of all tracks, one after another, memory-mapped."""
        if name not in self._rows:
            self._rows[name] = _mapped(rows_file(self.extras.get(name, self.folder), name))
        return self._rows[name]

    def table(self, name: str) -> NDArray[Any]:
        """The named search table, memory-mapped."""
        if name not in self._rows:
            self._rows[name] = _mapped(self.folder / f"{name}.npy")
        return self._rows[name]

    def save_table(self, name: str, table: NDArray[Any]) -> None:
        np.save(self.folder / f"{name}.npy", table)

    def starts(self, name: str) -> NDArray[np.int64]:
        """(slots + 1,): the first row of each track in the named array, then the end."""
        if name not in self._starts:
            self._starts[name] = np.load(starts_file(self.extras.get(name, self.folder), name), allow_pickle=False)
        return self._starts[name]

    def track_rows(self, name: str, slot: int) -> NDArray[Any]:
        """One track's rows of the named array, as a read-only view."""
        starts = self.starts(name)
        return self.rows(name)[starts.item(slot) : starts.item(slot + 1)]


def slot_count(part: Part) -> int:
    """How many files a shard's part holds, those since removed included."""
    return int(part.facts["slots"]) if "slots" in part.facts else len(part.facts["recordings"])


def read_recordings(part: Part) -> list[dict[str, Any]]:
    """What a shard's part records of each slot. Format 1 has it in the seal, which every search would have to read."""
    return part.facts.get("recordings") or json.loads((part.folder / RECORDINGS).read_bytes())


def _mapped(path: Path) -> NDArray[Any]:
    """As `np.load` maps it, in a third of the time: a large library's first search maps a thousand."""
    with path.open("rb") as file:
        np.lib.format.read_magic(file)
        shape, is_by_columns, dtype = np.lib.format.read_array_header_1_0(file)
        content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        return np.frombuffer(content, dtype, math.prod(shape), file.tell()).reshape(
            shape, order="F" if is_by_columns else "C"
        )
