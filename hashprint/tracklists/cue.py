"""Cue sheets, read and written."""

import re
from collections.abc import Sequence

from hashprint.tracklists.entry import UNKNOWN, Entry, entry
from hashprint.util.text import one_line

_FRAMES_PER_S = 75
_TRACKS_PER_SHEET = 99
_FIELD_BYTES = 240  # some readers keep a field in a fixed buffer
_TRACK = re.compile(r"^[^\S\n]*TRACK\s+\d+\s+AUDIO\b", re.IGNORECASE | re.MULTILINE)


def is_cue(text: str) -> bool:
    return bool(_TRACK.search(text))


def read_cue(text: str) -> list[Entry]:
    return [
        entry(_field(track, "PERFORMER"), _field(track, "TITLE"), _start_s(track)) for track in _TRACK.split(text)[1:]
    ]


def _field(track: str, name: str) -> str:
    found = re.search(rf"^[^\S\n]*{name}[^\S\n]+(.*)", track, re.IGNORECASE | re.MULTILINE)
    return re.sub(r'^["“](.*)["”]$', r"\1", one_line(found[1])) if found else ""


def _start_s(track: str) -> float | None:
    found = re.search(r"^[^\S\n]*INDEX\s+0?1\s+(\d{1,5}):(\d\d?)(?:[:.](\d\d?))?", track, re.IGNORECASE | re.MULTILINE)
    return int(found[1]) * 60 + int(found[2]) + int(found[3] or 0) / _FRAMES_PER_S if found else None


def write_cues(entries: Sequence[Entry], file_name: str, title: str) -> list[str]:
    """One sheet, or more if there are over 99 tracks, which is all that the format can number."""
    kind = {"mp3": "MP3", "aif": "AIFF", "aiff": "AIFF"}.get(file_name.rpartition(".")[2].lower(), "WAVE")
    exact_name = re.sub(r'"|\\$', "'", "".join(char if char.isprintable() else "_" for char in file_name))
    sheets = []
    for first in range(0, len(entries), _TRACKS_PER_SHEET):
        lines = [f"TITLE {_quoted(title)}", f'FILE "{exact_name}" {kind}']
        for number, track in enumerate(entries[first : first + _TRACKS_PER_SHEET], 1):
            seconds, frames = divmod(round((track.start_s or 0) * _FRAMES_PER_S), _FRAMES_PER_S)
            lines += [f"  TRACK {number:02} AUDIO", f"    TITLE {_quoted(track.title or UNKNOWN)}"]
            lines += [f"    PERFORMER {_quoted(track.artist)}"] if track.artist else []
            lines += [f"    INDEX 01 {seconds // 60:02}:{seconds % 60:02}:{frames:02}"]
        sheets.append("\n".join(lines) + "\n")
    return sheets


def _quoted(text: str) -> str:
    """The text as a quoted field. The format has no escapes, yet some readers take a backslash for one."""
    plain = one_line(text).replace('"', "'").replace("\\", "/")
    return '"' + plain.encode()[:_FIELD_BYTES].decode(errors="ignore") + '"'
