"""The catalog: a generation's tracks and the files seen for it, in SQLite. Each generation has its own."""

import json
import os
import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from pathlib import Path
from typing import Any, NamedTuple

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
CREATE TABLE songs (
    id INTEGER PRIMARY KEY, track INTEGER NOT NULL, title TEXT NOT NULL, artist TEXT NOT NULL, album TEXT NOT NULL,
    duration_s REAL NOT NULL, start_s REAL NOT NULL
);
CREATE TABLE retagged (shard TEXT NOT NULL, slot INTEGER NOT NULL, recording TEXT NOT NULL);
"""

Retagged = dict[tuple[str, int], dict[str, Any]]  # by shard and slot: what stands in for the shard's own record


class TrackRow(NamedTuple):
    track: IndexedTrack
    digest: str
    shard: str
    slot: int
    songs: tuple[IndexedTrack, ...] = ()  # in order, if the file holds an album

    @property
    def listed(self) -> tuple[IndexedTrack, ...]:
        """The tracks that people see of it."""
        return self.songs or (self.track,)


class FileRow(NamedTuple):
    path: str
    size_bytes: int
    stamp: str  # changes whenever the file may have
    digest: str = ""  # of its bytes; empty until they have been read
    fault_code: str = ""  # why it is not indexed
    fault: str = ""


def write_catalog(
    parts: Path, tracks: Sequence[TrackRow], files: Iterable[FileRow], retagged: Retagged, remembered: Mapping[str, Any]
) -> Part:
    """The sealed part of a new catalog, written in the folder `parts`. `remembered` becomes its facts."""
    with closing(sqlite3.connect(":memory:")) as database:
        database.executescript(_SCHEMA)
        database.executemany(
            "INSERT INTO tracks VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            ((t.id, os.fsencode(t.path), t.title, t.artist, t.album, t.duration_s, *place) for t, *place, _ in tracks),
        )
        database.executemany(
            "INSERT INTO songs VALUES (?, ?, ?, ?, ?, ?, ?)",
            ((s.id, r.track.id, s.title, s.artist, s.album, s.duration_s, s.start_s) for r in tracks for s in r.songs),
        )
        database.executemany(
            "INSERT INTO retagged VALUES (?, ?, ?)", ((*place, json.dumps(each)) for place, each in retagged.items())
        )
        database.executemany(
            "INSERT INTO files VALUES (?, ?, ?, ?, ?, ?)", ((os.fsencode(row.path), *row[1:]) for row in files)
        )
        database.commit()
        folder = new_part_folder(parts, "catalog")
        (folder / _FILE).write_bytes(database.serialize())
    # The manifest has these too: either can be rebuilt from the other.
    return Part.seal(folder, dict(remembered))


def read_tracks(catalog: Part) -> list[TrackRow]:
    """The catalog's tracks, by rising id."""
    with _connect(catalog) as database:
        rows = {
            row[0]: TrackRow(IndexedTrack(row[0], os.fsdecode(row[1]), *row[2:6]), *row[6:])
            for row in database.execute("SELECT * FROM tracks ORDER BY id")
        }
        for song_id, track_id, *fields in sorted(_rows_of(database, "songs"), key=lambda song: song[-1]):
            row = rows[track_id]
            rows[track_id] = row._replace(songs=(*row.songs, IndexedTrack(song_id, row.track.path, *fields)))
        return list(rows.values())


def read_retagged(catalog: Part) -> Retagged:
    with _connect(catalog) as database:
        return {(shard, slot): json.loads(recording) for shard, slot, recording in _rows_of(database, "retagged")}


def read_files(catalog: Part) -> list[FileRow]:
    """Every file that the generation saw, including copies and failures."""
    with _connect(catalog) as database:
        return [FileRow(os.fsdecode(row[0]), *row[1:]) for row in database.execute("SELECT * FROM files")]


def _rows_of(database: sqlite3.Connection, table: str) -> list[Any]:
    """The rows of a table that format 1 lacks."""
    exists = database.execute("SELECT 1 FROM sqlite_master WHERE name = ?", (table,)).fetchone()
    return database.execute(f"SELECT * FROM {table}").fetchall() if exists else []


def _connect(catalog: Part) -> closing[sqlite3.Connection]:
    return closing(sqlite3.connect(f"{(catalog.folder / _FILE).absolute().as_uri()}?immutable=1", uri=True))
