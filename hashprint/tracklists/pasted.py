"""Tracklists as people paste them: a track to a line, among headings, links and remarks."""

import re
from dataclasses import dataclass, replace

from hashprint.tracklists.entry import Entry, Tracklist, entry
from hashprint.tracklists.notes import Note
from hashprint.util.text import one_line

CLOCK = r"\d{1,3}(?::\d\d?){1,2}(?:[.,]\d{1,3})?"
_DASH = r"(?:\s[-‐‑−]{1,2}\s|\s?[–—]\s?)"
_GLUE = r"(?:[\s\-–—|:]|\.(?=\s))*"
_LINK = re.compile(r"[(<\[]?(?:https?://|www\.)\S+", re.IGNORECASE)
_BULLET = re.compile(r"^(?:[#*•·▶►>]+|[-–—](?=\s))\s*")
_OVERLAY = re.compile(r"(?:w/|\+\s)", re.IGNORECASE)
_HEADING = re.compile(
    r"^\W*(?:track\s?list(?:ing)?|playlist|set\s?list|тр[еэ]к-?лист|плейлист)\b|:$|^==", re.IGNORECASE
)
_LEADING_TIME = re.compile(rf"[\[(]?({CLOCK})(?:\s?[-–—]\s?{CLOCK})?(?:[\])]|(?![\w:])){_GLUE}")
_LEADING_MINUTE = re.compile(rf"\[([\d?]{{1,3}}|[\d?]+(?::[\d?]{{2}})+)\]{_GLUE}")
_TRAILING_TIME = re.compile(rf"[\[(]({CLOCK})[\])]$|\s({CLOCK})$")
_NUMBER = re.compile(rf"\(?(\d{{1,3}})(?:\)|[.:](?!\d)){_GLUE}")
_BARE_NUMBER = re.compile(rf"(\d{{1,3}})\s{_GLUE}")
_LABEL = re.compile(r"\s\[(?![^\]]*(?:mix|edit|version|dub|live|feat|vip|bootleg))[^\[\]]*\]$", re.IGNORECASE)
_STANDS_ALONE = re.compile(r"id|\?+|intro|outro|интро", re.IGNORECASE)
_LONGEST_LINE = 500


@dataclass(frozen=True)
class _Line:
    place: int
    text: str
    rest: str  # without its number and time
    number: int | None = None
    start_s: float | None = None
    marked: bool = False  # it has a number or a time, if only of question marks


def clock_s(text: str) -> float:
    """The seconds in a text that matches CLOCK: minutes and seconds, perhaps with hours."""
    return sum(float(part) * 60**place for place, part in enumerate(reversed(text.replace(",", ".").split(":"))))


def named(text: str, start_s: float | None) -> Entry:
    *artist, title = re.split(_DASH, _LABEL.sub("", text), maxsplit=1)
    return entry("".join(artist), title, start_s)


def read_pasted(text: str) -> Tracklist:
    texts = {place: one_line(line[:_LONGEST_LINE]) for place, line in enumerate(text.split("\n"), 1) if line.strip()}
    plain = {place: _BULLET.sub("", _LINK.sub("", line)).strip(" -–—|") for place, line in texts.items()}
    counting = _count_up([int(found[1]) for line in plain.values() if (found := _BARE_NUMBER.match(line))], len(plain))
    timed_last = 2 * sum(bool(_TRAILING_TIME.search(line)) for line in plain.values()) > len(plain)
    lines = [_take_marks(_Line(place, texts[place], rest), counting, timed_last) for place, rest in plain.items()]
    overlays = {line.place for line in lines if _OVERLAY.match(line.rest)}
    tracks = _tracks_among([line for line in lines if line.place not in overlays])
    notes = [
        Note("overlay_line" if place in overlays else "skipped_line", {"line": place, "text": texts[place][:80]})
        for place in sorted(texts.keys() - {line.place for line in tracks})
    ]
    return Tracklist(tuple(named(line.rest, line.start_s) for line in tracks), tuple(notes))


def _count_up(numbers: list[int], line_count: int) -> bool:
    """Whether bare numbers are positions. Otherwise they are names, as in `808 State`."""
    return 2 * len({number + 1 for number in numbers}.intersection(numbers)) >= max(line_count - 2, 1)


def _take_marks(line: _Line, counting: bool, timed_last: bool) -> _Line:
    line = _take_leading_time(_take_number(_take_leading_time(line), counting))
    found = _TRAILING_TIME.search(line.rest) if line.start_s is None else None
    if found:
        rest = line.rest[: found.start()].rstrip(" -–—|@")
        if found[1] or timed_last or re.search(_DASH, rest):  # else the time is a title, as in `Jay-Z - 4:44`
            return replace(line, rest=rest, start_s=clock_s(found[1] or found[2]), marked=True)
    return line


def _take_number(line: _Line, counting: bool) -> _Line:
    found = _NUMBER.match(line.rest)
    if not found and (bare := _BARE_NUMBER.match(line.rest)):
        after = line.rest[bare.end() :]
        before_a_name = re.search(_DASH, bare[0]) and re.search(_DASH, after)
        found = bare if counting or bare[1][0] == "0" or _LEADING_TIME.match(after) or before_a_name else None
    return replace(line, rest=line.rest[found.end() :], number=int(found[1]), marked=True) if found else line


def _take_leading_time(line: _Line) -> _Line:
    if line.start_s is not None:
        return line
    if found := _LEADING_TIME.match(line.rest):
        return replace(line, rest=line.rest[found.end() :], start_s=clock_s(found[1]), marked=True)
    if found := _LEADING_MINUTE.match(line.rest):
        start_s = 60.0 * int(found[1]) if found[1].isdecimal() else None
        return replace(line, rest=line.rest[found.end() :], start_s=start_s, marked=True)
    return line


def _tracks_among(lines: list[_Line]) -> list[_Line]:
    headings = {line.place for line in lines if not line.marked and _HEADING.search(line.rest)}
    lines = [line for line in lines if line.marked or not (line.place in headings or _LINK.search(line.text))]
    tracks = [
        line for line in lines if line.marked or re.search(_DASH, line.rest) or _STANDS_ALONE.fullmatch(line.rest)
    ]
    if 2 * len(tracks) < len(lines) and len(tracks) < 2:  # titles alone
        return [line for line in lines if re.search(r"[\w?]", line.rest)]
    marked = [line for line in tracks if line.marked]
    if 2 * len(marked) > len(tracks) and (marked[0].number == 1 or marked[0].start_s == 0):
        # A line such as `DJ Name - Live in Berlin` looks like a track, but stands outside the numbered run.
        tracks = [line for line in tracks if line.place >= marked[0].place]
        if len(marked) > 2 and tracks[: len(marked)] == marked:
            return marked
    elif headings and len(tracks) > 2 and tracks[0].place < min(headings) < tracks[1].place:
        return tracks[1:]
    return tracks
