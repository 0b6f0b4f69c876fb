"""Plays as JSON and as CSV that is safe to open in a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from hashprint._text import one_line, spreadsheet_text
from index.plays._play import Play

PLAY_COLUMNS = ("start_s", "end_s", "confidence", "artist", "title", "offset_s", "tempo", "pitch_semitones", "path")


def match_json(play: Play) -> dict[str, Any]:
    return {
        "path": play.track.path,
        "title": play.track.title,
        "artist": play.track.artist,
        "album": play.track.album,
        "tempo": round(play.tempo, 3),
        "pitch_semitones": round(play.pitch_semitones, 2) + 0.0,
    }


def play_json(play: Play) -> dict[str, Any]:
    times = {"start_s": round(play.start_s, 2), "end_s": round(play.end_s, 2), "offset_s": round(play.offset_s, 2)}
    return times | {"confidence": round(play.confidence, 3)} | match_json(play)


def play_csv(play: Play, columns: Sequence[str] = PLAY_COLUMNS) -> str:
    return csv_line(map(play_json(play).get, columns))


def csv_line(cells: Iterable[Any]) -> str:
    text = io.StringIO()
    safe = [spreadsheet_text(one_line(cell)) if isinstance(cell, str) else cell for cell in cells]
    csv.writer(text, lineterminator="\n").writerow(safe)
    return text.getvalue()
