"""A table of real recordings and their true tracks, as a spreadsheet saves one."""

import os
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from pathlib import Path, PurePosixPath

from hashprint.errors import UsageError
from hashprint.util.text import Row, decode_text, one_line, read_table
from index.results import IndexedTrack, is_same_song

_RECORDING_HEADINGS = ("recording", "query", "clip", "file")
_TRACK_HEADINGS = ("track", "truth", "song")
_NOT_IN_LIBRARY = ("", "-", "none", "unknown", "n/a", "na", "null")
_LIMIT_BYTES = 16 << 20


@dataclass(frozen=True)
class Recording:
    path: Path
    condition: str
    truth: IndexedTrack | None
    held_out: frozenset[int] = frozenset()  # the ids of the recording itself and its copies, if it is a track too


def read_recordings(table: Path, tracks: Sequence[IndexedTrack]) -> list[Recording]:
    """The table's recordings, each with its true track. Paths start at the table's folder.

    A track is named by the end of its path, its title, or "Artist - Title". Both versions of a pair may be in the
    library: the one given as the recording is then held out, since it would only find itself.
    """
    rows, recording_heading, track_heading = _read_rows(table)
    named: dict[str, list[IndexedTrack]] = defaultdict(list)
    for track in tracks:
        for name in _names_of(track):
            named[name].append(track)
    by_path = {track.path: track for track in tracks}
    recordings = []
    for row in rows:
        if not (cell := row.cells[recording_heading]):
            raise UsageError(f"Line {row.line} names no recording. Fill in its {recording_heading!r} column.")
        truth = _true_track(row.cells[track_heading], named, table.parent, row.line)
        condition = one_line(row.cells.get("condition", "")) or "recordings"
        path = _find_file(table.parent, cell)
        itself = by_path.get(os.path.abspath(path)) or by_path.get(os.path.realpath(path))  # noqa: PTH100
        recordings.append(Recording(path, condition, truth, _held_out(itself, truth, tracks)))
    return recordings


def _held_out(
    itself: IndexedTrack | None, truth: IndexedTrack | None, tracks: Sequence[IndexedTrack]
) -> frozenset[int]:
    if itself is None or (truth and is_same_song(itself, truth)):
        return frozenset()
    return frozenset(track.id for track in tracks if is_same_song(track, itself))


def _read_rows(table: Path) -> tuple[list[Row], str, str]:
    try:
        with table.open("rb") as file:
            raw = file.read(_LIMIT_BYTES + 1)
    except OSError as error:
        raise UsageError(f"{table} cannot be read: {error.strerror}. Check its path.") from None
    if len(raw) > _LIMIT_BYTES or raw.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise UsageError(f"{table} is not a text table of at most 16 MB. In the spreadsheet, save it as CSV.")
    text = decode_text(raw)
    top = text[:20_000].casefold()
    for headings in product(_RECORDING_HEADINGS, _TRACK_HEADINGS):
        with suppress(UsageError):
            if all(heading in top for heading in headings) and (rows := read_table(text, headings)):
                return rows, *headings
    read_table(text, (_RECORDING_HEADINGS[0], _TRACK_HEADINGS[0]))  # says what is wrong, if it can
    raise UsageError(f"{table} has no rows. Below the header, give a recording and its track on each line.")


def _find_file(folder: Path, cell: str) -> Path:
    spellings = [one_line(cell), cell.replace("\0", "")]
    spellings += [unicodedata.normalize("NFD", spelling) for spelling in spellings]
    paths = [folder / path for spelling in spellings for path in (spelling.replace("\\", "/"), spelling)]
    with suppress(OSError):
        return next(filter(Path.exists, paths), paths[0])
    return paths[0]


def _true_track(cell: str, named: dict[str, list[IndexedTrack]], folder: Path, line: int) -> IndexedTrack | None:
    key = _key(cell)
    found = named.get(key) or named.get(_key(os.path.abspath(folder / cell.replace("\\", "/"))))  # noqa: PTH100
    if not found:
        if key in _NOT_IN_LIBRARY:
            return None
        raise UsageError(
            f"Line {line}: the index has no track {one_line(cell)!r}. Give its file's name or path, "
            "or leave the cell empty if the music is not in the collection."
        )
    if not all(is_same_song(track, found[0]) for track in found):
        raise UsageError(f"Line {line}: {len(found)} tracks are called {one_line(cell)!r}. Give more of its path.")
    return found[0]


def _names_of(track: IndexedTrack) -> set[str]:
    path = PurePosixPath(_key(track.path))
    endings = {"/".join(path.parts[first:]) for first in range(1, len(path.parts))}
    return endings | {str(path), path.stem, _key(track.title), _key(f"{track.artist} - {track.title}")} - {""}


def _key(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().replace("\\", "/").replace("–", "-").split())
