"""The catalog: a generation's tracks and the files seen for it, in SQLite. Each generation has its own."""

import os
import sqlite3
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from index.results import IndexedTrack
from index.store.part import Part, new_part_folder

_FILE = "catalog.sqlite"
# Paths are blobs, because a file's name need not be valid text.
_SCHEMA = """
CREATE TABLE tracks (
    id INTEGER PRIMARY KEY, path BLOB NOT NULL, title TEXT NOT NULL, artist TEXT NOT NULL, album TEXT NOT NULL,
    duration_s REAL NOT NULL, digest TEXT NOT NULL, shard TEXT NOT NULL, slot INTEGER NOT NULL
);
CREATE TABLE files (
    path BLOB NOT NULL, size_bytes INTEGER NOT NULL, stamp TEXT NOT NULL, digest TEXT NOT NULL,
    fault_code TEXT NOT NULL, fault TEXT NOT NULL
);
"""


class TrackRow(NamedTuple):
    track: IndexedTrack
    digest: str
    shard: str
    slot: int


class FileRow(NamedTuple):
    path: str
    size_bytes: int
    stamp: str  # changes whenever the file may have
    digest: str = ""  # of its bytes; empty until they have been read
    fault_code: str = ""  # why it is not indexed
    fault: str = ""


def write_catalog(
    parts: Path, tracks: Iterable[TrackRow], files: Iterable[FileRow], folders: list[str], next_track_id: int
) -> Part:
    """The sealed part of a new catalog, written in the folder `parts`."""
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(_SCHEMA)
        database.executemany(
            "INSERT INTO tracks VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            ((t.id, os.fsencode(t.path), t.title, t.artist, t.album, t.duration_s, *place) for t, *place in tracks),
        )
        database.executemany(
            "INSERT INTO files VALUES (?, ?, ?, ?, ?, ?)", ((os.fsencode(row.path), *row[1:]) for row in files)
        )
        database.commit()
        folder = new_part_folder(parts, "catalog")
        (folder / _FILE).write_bytes(database.serialize())
    # The manifest has these too: either can be rebuilt from the other.
    return Part.seal(folder, {"folders": folders, "next_track_id": next_track_id})


def read_tracks(catalog: Part) -> list[TrackRow]:
    """The catalog's tracks, by rising id."""
    with _connect(catalog) as database:
        rows = database.execute("SELECT * FROM tracks ORDER BY id")
        return [TrackRow(IndexedTrack(row[0], os.fsdecode(row[1]), *row[2:6]), *row[6:]) for row in rows]


def read_files(catalog: Part) -> list[FileRow]:
    """Every file that the generation saw, including copies and failures."""
    with _connect(catalog) as database:
        return [FileRow(os.fsdecode(row[0]), *row[1:]) for row in database.execute("SELECT * FROM files")]


def _connect(catalog: Part) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(f"{(catalog.folder / _FILE).absolute().as_uri()}?immutable=1", uri=True))
