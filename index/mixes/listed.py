"""A person's tracklist, checked against the mix."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

from hashprint.tracklists.entry import Entry
from hashprint.tracklists.notes import Note
from index.monitor.play import Play

_SAME_START_S = 60.0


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


def positions_in(entries: Sequence[Entry], plays: Sequence[Play]) -> list[int | None]:
    """Which line of the tracklist each play is, by its title or else by its time."""
    positions: list[int | None] = []
    first = 0
    for play in plays:
        title, later = _words(play.track.title), range(first, len(entries))
        by_title = [at for at in later if title and title <= _words(entries[at].name)]
        away_s = {at: abs(start_s - play.start_s) for at in later if (start_s := entries[at].start_s) is not None}
        by_time = sorted((at for at in away_s if away_s[at] < _SAME_START_S), key=away_s.__getitem__)
        position = next(iter([at for at in by_time if at in by_title] + by_title + by_time), None)
        positions.append(position)
        first = first if position is None else position + 1
    return positions


def _words(name: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", name.casefold()))
