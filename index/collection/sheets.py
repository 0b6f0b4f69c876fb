"""Cue sheets that lie among the music: what they list, and which files they are about."""

import os
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePath

from hashprint.audio.metadata import Chapter
from hashprint.util.text import decode_escaped, decode_text, one_line

_MOST_BYTES = 1 << 20
_FRAMES_PER_S = 75
_TIME = re.compile(r"0*1 (\d{1,5}):(\d\d?)(?:[:.](\d\d?))?\b")
_QUOTES = '"“”„«»'

Clock = tuple[int, int, int]  # minutes, seconds and frames


@dataclass
class _Track:
    names: dict[str, str] = field(default_factory=dict)  # by command
    clock: Clock | None = None
    file: str = ""


@dataclass(frozen=True)
class Sheet:
    """What a cue sheet says of one file."""

    file: str
    album: str
    artist: str
    tracks: Sequence[tuple[Clock, str, str]]  # with the title and the artist

    def chapters(self, duration_s: float) -> list[Chapter]:
        clocks = [clock for clock, _, _ in self.tracks]
        starts_s = [60 * minutes + seconds + frames / _FRAMES_PER_S for minutes, seconds, frames in clocks]
        # rekordbox writes hours, minutes and seconds, which would make every track a few seconds long.
        by_hours_s = [3600.0 * hours + 60 * minutes + seconds for hours, minutes, seconds in clocks]
        if max(by_hours_s) < duration_s and max(starts_s) < 10 * (len(clocks) - 1) and max(c[2] for c in clocks) < 60:
            starts_s = by_hours_s
        return [Chapter(start_s, *track[1:]) for start_s, track in zip(starts_s, self.tracks, strict=True)]


def parse_sheet(text: str) -> list[Sheet]:
    """A sheet for each file that the text has tracks for. Lines that mean nothing are passed over."""
    head = track = _Track()
    tracks, file, has_index = [], "", True
    for line in text.splitlines():
        command, _, value = one_line(line).partition(" ")
        match command.upper():
            case "FILE" if has_index:  # before a track's first index, it is where a DJ's program took the track from
                file = _unquoted(re.sub(r" (WAVE?|MP3|AIFF|BINARY|MOTOROLA|FLAC|APE)$", "", value, flags=re.I))
            case "TRACK":
                track, has_index = _Track(), False
                if not re.search("MODE|CDI|CDG", value.upper()):  # those are data
                    tracks.append(track)
            case "TITLE" | "PERFORMER" as name:
                track.names[name] = _unquoted(value)
            case "INDEX":
                has_index = True
                if found := _TIME.match(value):
                    track.clock, track.file = (int(found[1]), int(found[2]), int(found[3] or 0)), file
    by_file: dict[str, list[tuple[Clock, str, str]]] = {}
    for each in tracks:
        if each.clock:
            listed = each.clock, each.names.get("TITLE", ""), each.names.get("PERFORMER", "")
            by_file.setdefault(each.file, []).append(listed)
    album, artist = head.names.get("TITLE", ""), head.names.get("PERFORMER", "")
    return [Sheet(name, album, artist, listed) for name, listed in by_file.items()]


def sheets_by_file(
    paths: Sequence[str], durations_s: Mapping[str, float], code_page: str = "", unread: list[str] | None = None
) -> dict[str, Sheet]:
    """The sheet for each music file that has one. `durations_s` has every music file, by path.

    The paths of sheets that cannot be read are added to `unread`.
    """
    by_folder: dict[str, list[str]] = {}
    for file in durations_s if paths else ():
        by_folder.setdefault(os.path.dirname(file), []).append(file)  # noqa: PTH120
    claims = []
    for path in map(Path, paths):
        try:
            with path.open("rb") as opened:
                sheets = parse_sheet(decode_text(opened.read(_MOST_BYTES), code_page))
        except OSError:
            if unread is not None:
                unread.append(str(path))
            continue
        for sheet in sheets:
            named = PurePath(sheet.file.replace("\\", "/"))
            beside = by_folder.get(str(path.parent), [])
            below = by_folder.get(os.path.normpath(path.parent / named.parent), []) if named.parent.name else []
            for file in below or beside:
                doubt = _doubt(PurePath(file), named, path if len(sheets) == 1 else None, len(beside), code_page)
                # A file that the sheet does not name may be one song of an album that was split since.
                if doubt is not None and (doubt < 2 or sheet.chapters(durations_s[file])[-1][0] < durations_s[file]):
                    claims.append((doubt, str(path), file, sheet))
    found: dict[str, Sheet] = {}
    least_doubt: dict[int, int] = {}
    for doubt, _, file, sheet in sorted(claims, key=lambda claim: claim[:3]):
        if doubt <= max(1, least_doubt.setdefault(id(sheet), doubt)):
            found.setdefault(file, sheet)
    return found


def _doubt(file: PurePath, named: PurePath, own: PurePath | None, neighbours: int, code_page: str) -> int | None:
    """How doubtful it is that a sheet means this file, from 0; None if it does not.

    Albums are often converted or renamed after the sheet was written. `own` is the path of a sheet about one file.
    """
    name, stem = (_key(text, code_page) for text in (file.name, file.stem))
    clues = (
        name == _key(named.name, code_page),
        stem == _key(named.stem, code_page),
        own and {name, stem} & {_key(own.stem, code_page), _key(PurePath(own.stem).stem, code_page)},
        own and neighbours == 1,
    )
    return next((doubt for doubt, holds in enumerate(clues) if holds), None)


def _key(name: str, code_page: str) -> str:
    return unicodedata.normalize("NFC", one_line(decode_escaped([name], code_page)[0])).casefold()


def _unquoted(value: str) -> str:
    if len(value) > 1 and value[0] == value[-1] == "'":
        return value[1:-1].strip()
    if value[:1] and value[0] in _QUOTES:
        end = max(value.rfind(quote, 1) for quote in _QUOTES)
        return value[1 : end if end > 0 else None].strip()
    return value
