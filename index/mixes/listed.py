"""A person's tracklist, checked against the mix."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from hashprint.tracklists.entry import Entry
from hashprint.tracklists.notes import Note
from hashprint.util.titles import without_version_note
from index.mixes.mix import MixSegment
from index.results import IndexedTrack

_SAME_START_S = 60.0
_TITLE_WORTH = 3  # times an exact time


def usable_times(entries: Sequence[Entry], duration_s: float) -> tuple[list[Entry], list[Note]]:
    """The entries without out-of-order times, and notes on that. If many are, they must be lengths, and all go."""
    timed = {number: entry.start_s for number, entry in enumerate(entries) if entry.start_s is not None}
    chains: list[list[int]] = []  # for each length, the rising run that ends earliest
    for number, start_s in timed.items():
        if 0 <= start_s < duration_s:
            length = bisect_left([timed[chain[-1]] for chain in chains], start_s)
            chains[length : length + 1] = [[*(chains[length - 1] if length else ()), number]]
    inside = sum(start_s < duration_s for start_s in timed.values())
    kept = chains[-1] if chains and len(chains[-1]) > 0.7 * inside else []
    if len(timed) == len(entries) > 2 and timed[0] > _SAME_START_S and max(timed.values()) < duration_s / 2:
        kept = []
    notes = [Note("times_ignored", {"count": len(timed) - len(kept)})] if len(kept) < len(timed) else []
    return [entry if number in kept else replace(entry, start_s=None) for number, entry in enumerate(entries)], notes


def named(segments: Sequence[MixSegment], entries: Sequence[Entry]) -> tuple[list[MixSegment], list[Note]]:
    """The segments with the tracklist's names, and a note on those that went to none.

    A recognised track takes a name only by its text or its time. The others also take the lines between two that are
    paired, in order, if there are just as many.
    """
    lines = lines_of(segments, entries)
    paired = [(-1, -1), *((at, line) for at, line in enumerate(lines) if line is not None), (len(lines), len(entries))]
    for (at, line), (next_at, next_line) in pairwise(paired):
        if next_at - at == next_line - line:
            for between in range(at + 1, next_at):
                lines[between] = None if segments[between].play else line + between - at
    unused = [entry for line, entry in enumerate(entries) if entry.is_named and line not in lines]
    notes = [Note("names_unused", {"count": len(unused), "first": unused[0].name[:80]})] if unused else []
    return [
        replace(segment, artist=entries[line].artist, title=entries[line].title)
        if line is not None and entries[line].is_named
        else segment
        for segment, line in zip(segments, lines, strict=True)
    ], notes


def lines_of(segments: Sequence[MixSegment], entries: Sequence[Entry]) -> list[int | None]:
    """Which line of the tracklist each segment is: the pairing in order that agrees best in title and time."""
    totals = np.zeros((len(segments) + 1, len(entries) + 1))
    for at, segment in enumerate(segments):
        scores = [
            _TITLE_WORTH * (likeness(segment.play.track, entry) if segment.play else 0)
            + _closeness(entry.start_s, segment.start_s)
            for entry in entries
        ]
        totals[at + 1, 1:] = np.maximum.accumulate(np.maximum(totals[at, 1:], totals[at, :-1] + scores))
    lines: list[int | None] = [None] * len(segments)
    line = len(entries)
    for at in reversed(range(len(segments))):
        while line and totals[at + 1, line] == totals[at + 1, line - 1]:
            line -= 1
        if totals[at + 1, line] > totals[at, line]:
            lines[at] = line = line - 1
    return lines


def likeness(track: IndexedTrack, entry: Entry) -> float:
    """1 if the line holds the track's title, less if they differ in a note such as (Original Mix), and else 0."""
    title, core = _words(track.title), _words(without_version_note(track.title))
    listed_core = _words(without_version_note(entry.title))
    if not (title and entry.is_named):
        return 0.0
    if title <= _words(entry.name):
        return 1.0
    # An untagged file's title may hold the artist too.
    return 0.6 * bool(listed_core and (core == listed_core or (entry.artist and _words(entry.name) <= title)))


def _closeness(listed_s: float | None, start_s: float) -> float:
    return 0.0 if listed_s is None else max(1 - abs(listed_s - start_s) / _SAME_START_S, 0.0)


@lru_cache(maxsize=2048)
def _words(name: str) -> frozenset[str]:
    unaccented = "".join(sign for sign in unicodedata.normalize("NFKD", name) if not unicodedata.combining(sign))
    return frozenset(re.findall(r"[^\W_]+", re.sub("['’]", "", unaccented.casefold())))
