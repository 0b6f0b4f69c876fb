"""A tracklist from a cue sheet, a table or pasted lines."""

import csv
import re
from contextlib import suppress
from pathlib import Path

from hashprint.errors import UsageError
from hashprint.tracklists.cue import is_cue, read_cue
from hashprint.tracklists.entry import Tracklist, entry
from hashprint.tracklists.notes import Note, RequestError
from hashprint.tracklists.pasted import CLOCK, clock_s, named, read_pasted
from hashprint.util.text import HEADER_LINES, Row, column_name, decode_text, one_line, read_number, read_table

MOST_BYTES = 256_000

_TITLES = ("title", "track_title", "track_name", "song", "name", "track", "название", "трек")
_ARTISTS = ("artist", "artists", "artist_name", "artist_name_s", "performer", "исполнитель")
_STARTS = ("start_s", "start", "start_time", "timestamp", "cue", "time", "начало", "время")
_AUDACITY_LABEL = re.compile(r"^(\d+[.,]\d+)\t\d+[.,]\d+\t(.*)$", re.MULTILINE)


def load_tracklist(path: Path) -> Tracklist:
    try:
        with path.open("rb") as file:
            return read_tracklist(file.read(MOST_BYTES + 1))
    except OSError as error:
        raise UsageError(f"{path} cannot be opened: {error.strerror}. Check its path.") from None


def read_tracklist(raw: bytes) -> Tracklist:
    """The tracklist in a file's bytes, in any known form. Raises RequestError if they are not one."""
    if len(raw) > MOST_BYTES or "\0" in (text := decode_text(raw)):
        raise RequestError(Note("not_a_tracklist", {"most_kb": MOST_BYTES // 1000}))
    if is_cue(text):
        tracklist = Tracklist(tuple(read_cue(text)))
    elif labels := _AUDACITY_LABEL.findall(text):
        tracklist = Tracklist(tuple(named(one_line(name), read_number(start)) for start, name in labels))
    else:
        tracklist = _from_table(text) or read_pasted(_cells_joined(text))
    if not tracklist.entries:
        raise RequestError(Note("empty_tracklist"))
    return tracklist


def _from_table(text: str) -> Tracklist | None:
    """The tracklist in a table, or None. A header needs two known headings; one could be a pasted list's title."""
    for line in text.split("\n", HEADER_LINES)[:HEADER_LINES]:
        names = {column_name(cell) for cell in re.split(r"[,;\t|]", line[:2000])}
        known = [min(found) for kind in (_TITLES, _ARTISTS, _STARTS) if (found := names.intersection(kind))]
        if len(known) > 1:
            with suppress(UsageError):
                return _from_rows(read_table(text, known))
            break
    return None


def _from_rows(rows: list[Row]) -> Tracklist:
    entries, notes = [], []
    for row in rows:
        title, artist, start = (_cell(row, columns) for columns in (_TITLES, _ARTISTS, _STARTS))
        start_s = clock_s(start) if re.fullmatch(CLOCK, start) else read_number(start)
        if title or artist or start_s is not None:
            has_artists = not row.cells.keys().isdisjoint(_ARTISTS)
            entries.append(entry(artist, title, start_s) if has_artists else named(title, start_s))
        else:
            notes.append(Note("skipped_line", {"line": row.line, "text": one_line(" ".join(row.cells.values()))[:80]}))
        if start and start_s is None and (title or artist):
            notes.append(Note("bad_time", {"line": row.line, "text": start[:80]}))
    return Tracklist(tuple(entries), tuple(notes))


def _cell(row: Row, columns: tuple[str, ...]) -> str:
    cell = next((row.cells[column] for column in columns if column in row.cells), "")
    return re.sub(r"^'(?=[=+\-@])", "", one_line(cell))


def _cells_joined(text: str) -> str:
    """The rows of a table without a header, as if they had been typed with dashes."""
    lines = text.split("\n")
    for delimiter in "\t;,":
        with suppress(csv.Error):
            rows = [next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), []) for line in lines]
            filled = [row for row in rows if row]
            timed = all(re.fullmatch(CLOCK, row[0].strip()) for row in filled)
            if all(len(row) > 1 for row in filled) and (timed or not re.search(r" [-–—] ", text)):
                return "\n".join(" - ".join(filter(None, row)) for row in rows)
    return text
