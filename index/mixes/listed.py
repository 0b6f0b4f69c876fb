"""A person's tracklist, checked against the mix."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from hashprint.tracklists.entry import Entry
from hashprint.tracklists.notes import Note
from index.mixes.mix import MixSegment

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


def named(segments: Sequence[MixSegment], entries: Sequence[Entry]) -> list[MixSegment]:
    """The segments with the tracklist's names. A recognised track takes a name only by its text or its time.

    The others also take the lines between two that are paired, in order, if there are just as many.
    """
    lines = lines_of(segments, entries)
    paired = [(-1, -1), *((at, line) for at, line in enumerate(lines) if line is not None), (len(lines), len(entries))]
    for (at, line), (next_at, next_line) in pairwise(paired):
        if next_at - at == next_line - line:
            for between in range(at + 1, next_at):
                lines[between] = None if segments[between].play else line + between - at
    return [
        replace(segment, artist=entries[line].artist, title=entries[line].title)
        if line is not None and entries[line].is_named
        else segment
        for segment, line in zip(segments, lines, strict=True)
    ]


def lines_of(segments: Sequence[MixSegment], entries: Sequence[Entry]) -> list[int | None]:
    """Which line of the tracklist each segment is: the pairing in order that agrees best in title and time."""
    names = [_words(entry.name) for entry in entries]
    totals = np.zeros((len(segments) + 1, len(entries) + 1))
    for at, segment in enumerate(segments):
        title = _words(segment.play.track.title) if segment.play else set()
        scores = [
            _TITLE_WORTH * bool(title and title <= name) + _closeness(entry.start_s, segment.start_s)
            for entry, name in zip(entries, names, strict=True)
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


def _closeness(listed_s: float | None, start_s: float) -> float:
    return 0.0 if listed_s is None else max(1 - abs(listed_s - start_s) / _SAME_START_S, 0.0)


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", name.casefold()))
