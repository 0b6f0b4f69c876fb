"""All that the bot stores about people: Telegram's ids of their clips, the answers, and messages still being answered.

This is a convenience beside the search, so no fault here stops an answer: a failed read finds nothing, and a failed
write is logged. Only `forget` reports failure, because a person relies on it.
"""

import logging
import secrets
import sqlite3
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_CLIPS_PER_PERSON = 100
_SCHEMA = """
PRAGMA journal_mode = WAL;
PRAGMA synchronous = NORMAL;
PRAGMA secure_delete = ON;
CREATE TABLE IF NOT EXISTS clips (
    key TEXT NOT NULL UNIQUE, person INTEGER NOT NULL, chat INTEGER NOT NULL, time REAL NOT NULL,
    file TEXT NOT NULL, answer TEXT
);
CREATE INDEX IF NOT EXISTS clips_by_person ON clips (person, time);
CREATE INDEX IF NOT EXISTS clips_by_time ON clips (time);
CREATE TABLE IF NOT EXISTS in_hand (
    id INTEGER PRIMARY KEY AUTOINCREMENT, person INTEGER NOT NULL, message TEXT NOT NULL
);
CREATE TABLE IF NOT EXISTS supergroups (chat INTEGER PRIMARY KEY, former INTEGER NOT NULL);
"""
_log = logging.getLogger("hashprint")


@dataclass(frozen=True)
class ClipRecord:
    key: str  # cannot be guessed, so a button may carry it
    time: float
    file: str
    answer: str | None


class HistoryStore:
    def __init__(self, path: Path, keep_days: float) -> None:
        self._keep_s = keep_days * 86_400
        try:
            self._database = _open(path)
        except (sqlite3.Error, OSError) as error:
            _log.error("%s cannot be used (%s), so history lasts only until the bot stops.", path, error)
            self._database = sqlite3.connect(":memory:", isolation_level=None)
            self._database.executescript(_SCHEMA)
        self.expire()

    def close(self) -> None:
        self._database.close()

    def add_clip(self, person: int, chat: int, file: str) -> str:
        key = secrets.token_urlsafe(12)
        self._query("INSERT INTO clips VALUES (?, ?, ?, ?, ?, NULL)", key, person, chat, time.time(), file)
        newest = "SELECT key FROM clips WHERE person = ? ORDER BY time DESC LIMIT ?"
        self._query(f"DELETE FROM clips WHERE person = ? AND key NOT IN ({newest})", person, person, _CLIPS_PER_PERSON)
        return key

    def set_answer(self, key: str, file: str, answer: str) -> None:
        self._query("UPDATE clips SET file = ?, answer = ? WHERE key = ?", file, answer, key)

    def clip(self, key: str, chat: int) -> ClipRecord | None:
        return next(iter(self._clips("key = ? AND chat = ?", key, chat)), None)

    def clips_of(self, person: int, chat: int | None = None) -> list[ClipRecord]:
        """The person's clips, newest first, from every chat unless one is given."""
        return self._clips("person = ? AND chat = coalesce(?, chat)", person, chat)

    def hold(self, person: int, message: str) -> int | None:
        """Keeps a message until `release`, so that it outlives a crash."""
        rows = self._query("INSERT INTO in_hand (person, message) VALUES (?, ?) RETURNING id", person, message)
        return rows[0][0] if rows else None

    def release(self, held: int | None) -> None:
        self._query("DELETE FROM in_hand WHERE id = ?", held)

    def take_unanswered(self) -> list[str]:
        return [message for _, message in sorted(self._query("DELETE FROM in_hand RETURNING id, message"))]

    def add_supergroup(self, chat: int, former: int) -> None:
        self._query("INSERT OR REPLACE INTO supergroups VALUES (?, ?)", chat, former)

    def former_id(self, chat: int) -> int | None:
        """The id that an allowed group had before it became this supergroup."""
        rows = self._query("SELECT former FROM supergroups WHERE chat = ?", chat)
        return rows[0][0] if rows else None

    def expire(self) -> None:
        self._query("DELETE FROM clips WHERE time < ?", time.time() - self._keep_s)

    def forget(self, person: int) -> bool:
        """Whether everything was erased, from the write-ahead log too."""
        try:
            self._database.execute("DELETE FROM clips WHERE person = ?", (person,))
            self._database.execute("DELETE FROM in_hand WHERE person = ?", (person,))
            return not self._database.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]
        except sqlite3.Error as error:
            _log.error("A person's history could not be erased: %s", error)
            return False

    def _clips(self, condition: str, *values: object) -> list[ClipRecord]:
        query = f"SELECT key, time, file, answer FROM clips WHERE {condition} ORDER BY time DESC, rowid DESC"
        return [ClipRecord(*row) for row in self._query(query, *values)]

    def _query(self, sql: str, *values: object) -> list[Any]:
        try:
            return self._database.execute(sql, values).fetchall()
        except sqlite3.Error as error:
            _log.error("The history could not be read or written: %s", error)
            return []


def _open(path: Path) -> sqlite3.Connection:
    """A connection to the database. A damaged file is replaced, not kept, because `forget` could not reach a copy."""
    try:
        return _connect(path)
    except sqlite3.OperationalError:
        raise  # locked, read-only or full: the file itself may be intact
    except sqlite3.DatabaseError as error:
        _log.error("%s is damaged (%s), so a new history is started.", path, error)
        for suffix in ("", "-wal", "-shm"):
            Path(f"{path}{suffix}").unlink(missing_ok=True)
        return _connect(path)


def _connect(path: Path) -> sqlite3.Connection:
    path.touch(mode=0o600)
    database = sqlite3.connect(path, isolation_level=None, timeout=0.1)
    try:
        database.executescript(_SCHEMA)
        if database.execute("PRAGMA quick_check(1)").fetchone() != ("ok",):
            raise sqlite3.DatabaseError("its check failed")
    except sqlite3.Error:
        database.close()
        raise
    return database
