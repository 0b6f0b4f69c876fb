"""A shard as searches see it: the stored arrays of a few hundred tracks, memory-mapped."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from index.results import IndexedTrack


def rows_file(folder: Path, name: str) -> Path:
    return folder / f"{name}.rows.npy"


def starts_file(folder: Path, name: str) -> Path:
    return folder / f"{name}.starts.npy"


class Shard:
    """The track in slot `i` owns `rows(name)[starts(name)[i] : starts(name)[i + 1]]`.

    Hashable by identity, so what is loaded for a shard can be cached against it.
    """

    def __init__(
        self, folder: Path, tracks: Sequence[IndexedTrack | None], extras: Mapping[str, Path] | None = None
    ) -> None:
        self.folder = folder
        self.tracks = tuple(tracks)  # None: removed since the shard was written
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
            path = rows_file(self.extras.get(name, self.folder), name)
            self._rows[name] = np.asarray(np.load(path, mmap_mode="r", allow_pickle=False))
        return self._rows[name]

    def starts(self, name: str) -> NDArray[np.int64]:
        """(slots + 1,): the first row of each track in the named array, then the end."""
        if name not in self._starts:
            self._starts[name] = np.load(starts_file(self.extras.get(name, self.folder), name), allow_pickle=False)
        return self._starts[name]

    def track_rows(self, name: str, slot: int) -> NDArray[Any]:
        """One track's rows of the named array, as a read-only view."""
        start, end = self.starts(name)[slot : slot + 2]
        return self.rows(name)[start:end]
