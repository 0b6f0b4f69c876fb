"""The table of tracks in a web page, as Traktor and VirtualDJ export one."""

import html
import re

from hashprint.tracklists.columns import is_header
from hashprint.tracklists.entry import Tracklist
from hashprint.tracklists.notes import Note, RequestError
from hashprint.tracklists.table import Row, from_rows
from hashprint.util.text import one_line

# Each match ends by the next `<` or at the text's end, so unclosed markup cannot make the search slow.
_TOKEN = re.compile(r"<!--.*?(?:-->|\Z)|<(/?[a-z][a-z0-9]*+)[^<>]*+>|([^<]+|<)", re.IGNORECASE | re.DOTALL)


def read_html(text: str) -> Tracklist:
    tables = [
        rows[first:]
        for rows in _tables(text)
        for first in [at for at, (_, cells) in enumerate(rows[:5]) if cells and is_header(cells)][:1]
    ]
    if not tables:
        raise RequestError(Note("no_table"))
    if len(tables) > 1:
        raise RequestError(Note("several_sets", {"form": "HTML"}))
    return from_rows(tables[0])


def _tables(text: str) -> list[list[Row]]:
    tables: list[list[tuple[int, list[list[str]]]]] = [[]]
    cell: list[str] = []  # text outside any cell goes to one that nothing keeps
    line = 1
    for token in _TOKEN.finditer(text):
        tag, rows = (token[1] or "").lower(), tables[-1]
        if tag in ("table", "tr", "td", "th", "/table", "/tr", "/td", "/th"):
            cell = []
        if tag == "table":
            tables.append([])
        elif tag == "tr":
            rows.append((line, []))
        elif tag in ("td", "th") and rows:
            rows[-1][1].append(cell)
        else:
            cell.append(" " if tag == "br" else token[2] or "")
        line += token[0].count("\n")
    return [
        [(line, [one_line(html.unescape("".join(cell))) for cell in cells]) for line, cells in rows] for rows in tables
    ]
