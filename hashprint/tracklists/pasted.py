"""Tracklists as people paste them: which lines are tracks, among headings, links and remarks."""

import re
from collections.abc import Collection
from itertools import pairwise

from hashprint.tracklists.entry import Entry, Tracklist, entry
from hashprint.tracklists.lines import LINK, Line, read_lines
from hashprint.tracklists.names import USUAL, Separator, ends_in_version, has_artist, named, separator_of, without_label
from hashprint.tracklists.notes import Note, RequestError
from hashprint.tracklists.times import DATE, DAY_S, elapsed_s, time_of_day_s, with_times

_OVERLAY = re.compile(r"(?:w/|\+\s)", re.IGNORECASE)
_HEADING = re.compile(
    r"^\W*(?:track\s?list(?:ing)?|playlist|set\s?list|тр[еэ]к-?лист|плейлист)\b|:$|^==", re.IGNORECASE
)
_SECTION = re.compile(
    rf"{DATE}|\bguest\s?mix\b|\b(?:mixed|recorded) (?:by|live|at)\b|\b(?:episode|выпуск) #?\d"
    r"|^\W*(?:(?:hour|part|disc|cd|side|час|часть)\s?(?:\d|one\b|two\b)"
    r"|(?:first|second|third|1st|2nd|3rd) (?:hour|half))",
    re.IGNORECASE,
)
_STANDS_ALONE = re.compile(r"id|\?+|intro|outro|интро", re.IGNORECASE)
_VIRTUALDJ = re.compile(r"Virtual\s?DJ History", re.IGNORECASE)
_FIRST_START_S = 60  # a track that starts by then has none before it
_SAME_SET_S = 1800


def read_pasted(text: str) -> Tracklist:
    lines = read_lines(text)
    overlays = {line for line in lines if _OVERLAY.match(line.rest)}
    body = [line for line in lines if line not in overlays and (line.marked or _could_be_a_name(line))]
    marked = [line for line in body if line.marked]
    separator = separator_of([line.rest for line in (marked if len(marked) > 2 else body)])
    if len(marked) < 3 and _are_titles_alone(body, separator):
        tracks = _outside_headings(body, lines)
        entries = [entry("", without_label(line.rest), None) for line in tracks]
    else:
        tracks = _outside_headings(_named_lines(body, separator), lines)
        entries = _entries(tracks, separator)
    kept = set(tracks)
    notes = [
        Note("overlay_line" if line in overlays else "skipped_line", {"line": line.place, "text": line.text[:80]})
        for line in lines
        if line not in kept
    ]
    days = [line.place for line in lines if _VIRTUALDJ.match(line.text)]
    _check_one_set(tracks, days)
    return with_times(entries, [line.time for line in tracks], notes, of_day=bool(days))


def _could_be_a_name(line: Line) -> bool:
    is_other = _HEADING.search(line.rest) or LINK.search(line.text) or _VIRTUALDJ.match(line.rest)
    return not is_other and bool(re.search(r"[^\W_]|\?", line.rest))


def _are_titles_alone(body: list[Line], separator: Separator) -> bool:
    """Whether lines with an artist are the exception. A run of them is a list with remarks around it."""
    if separator is not USUAL or any(line.marked for line in body):
        return False
    with_artist = [at for at, line in enumerate(body) if has_artist(line.rest) and not ends_in_version(line.rest)]
    unknown = sum(bool(_STANDS_ALONE.fullmatch(line.rest)) for line in body)
    in_runs = sum(later == earlier + 1 for earlier, later in pairwise(with_artist))
    if not with_artist:
        return 2 * sum(has_artist(line.rest) for line in body) <= len(body) and not all(
            has_artist(line.rest) or _STANDS_ALONE.fullmatch(line.rest) for line in body
        )
    return 2 * (len(with_artist) + unknown) < len(body) and 2 * in_runs < len(with_artist)


def _named_lines(body: list[Line], separator: Separator) -> list[Line]:
    def is_named(line: Line) -> bool:
        return line.marked or has_artist(line.rest, separator) or bool(_STANDS_ALONE.fullmatch(line.rest))

    places = {line.place for line in body if is_named(line)}
    # Amid the list, a hyphen that lacks its spaces is a slip of the hand.
    return [
        line for line in body if is_named(line) or ("-" in line.rest and {line.place - 1, line.place + 1} <= places)
    ]


def _entries(tracks: list[Line], separator: Separator) -> list[Entry]:
    with_artist = sum(has_artist(line.rest, separator) and not ends_in_version(line.rest) for line in tracks)
    mostly_titles = 2 * with_artist < len(tracks) and not all(has_artist(line.rest, separator) for line in tracks)
    entries = []
    for line in tracks:
        if mostly_titles and ends_in_version(line.rest):
            entries.append(entry("", without_label(line.rest), None))
        elif line.marked or has_artist(line.rest, separator):
            entries.append(named(line.rest, None, separator))
        else:
            entries.append(named(line.rest.replace("-", " - ", 1)))
    return entries


def _outside_headings(tracks: list[Line], lines: list[Line]) -> list[Line]:
    """The tracks, less lines such as `DJ Name - Live in Berlin`, which only their place gives away."""
    filled = {line.place for line in lines if re.search(r"\w|\?", line.text)}
    apart = {line.place for line in tracks if filled.isdisjoint((line.place - 1, line.place + 1))}
    if 2 * len(apart) >= len(tracks):  # the whole list is spaced out
        apart = set()
    marked = [line for line in tracks if line.marked]
    if 2 * len(marked) > len(tracks):
        return _in_marked_run(tracks, apart)
    headings = [line.place for line in lines if not line.marked and _HEADING.search(line.rest)]
    if len(tracks) > 2 and (tracks[0].place in apart or (headings and tracks[0].place < headings[0] < tracks[1].place)):
        tracks = tracks[1:] if not (tracks[0].marked or _STANDS_ALONE.fullmatch(tracks[0].rest)) else tracks
    first = tracks[0] if len(tracks) > 2 and re.search(DATE, tracks[0].rest) else None
    return [
        line
        for line in tracks
        if line.marked or not (_SECTION.search(line.rest) and (line.place in apart or line is first))
    ]


def _in_marked_run(tracks: list[Line], apart: Collection[int]) -> list[Line]:
    """The numbered or timed lines, and those others for which the numbers and times leave room."""
    count = sum(line.marked for line in tracks)
    kept: list[Line] = []
    waiting: list[Line] = []
    for line in tracks:
        if line.marked:
            kept += [*(waiting if _leaves_room(kept[-1] if kept else None, line) else ()), line]
            waiting = []
        elif line.place not in apart and not _SECTION.search(line.rest):
            waiting.append(line)
    is_strict = count > 2 and len(kept) == count  # then what follows the last is a farewell
    return kept if is_strict else kept + waiting


def _leaves_room(earlier: Line | None, later: Line) -> bool:
    if later.number is not None:
        return later.number > 1 + ((earlier and earlier.number) or 0)
    start_s = elapsed_s(later.time)
    return earlier is not None or start_s is None or _FIRST_START_S < start_s < 20 * 60


def _check_one_set(tracks: list[Line], days: list[int]) -> None:
    """VirtualDJ keeps every set in one file, and starts a new day at midnight."""
    for earlier, later in pairwise(tracks):
        if any(earlier.place < day < later.place for day in days):
            pause_s = ((time_of_day_s(later.time) or 0) - (time_of_day_s(earlier.time) or 0)) % DAY_S
            if pause_s > _SAME_SET_S:
                raise RequestError(Note("several_sets", {"form": "VirtualDJ"}))
