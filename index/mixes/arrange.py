"""From the plays that the library recognised, and self-similarity in the stretches between them, to segments."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from hashprint.mixes.boundaries import Guidance, find_boundaries
from hashprint.mixes.lengths import LEAST_S, Lengths, fit_lengths
from hashprint.mixes.options import MixRequest
from hashprint.mixes.tiles import TILE_S, Tiles
from hashprint.tracklists.entry import Entry
from hashprint.tracklists.notes import Note
from index.mixes.crossfade import heard_from_s, heard_to_s, main_plays, middle_s
from index.mixes.listed import positions_in, usable_times
from index.mixes.mix import MixSegment
from index.monitor.play import Play

_SURE = 0.99
_ONE_SIDED = 0.9  # only one of the two tracks is known


@dataclass(frozen=True)
class _Stretch:
    """A span of the mix in which no play was recognised."""

    before: int  # the number of the play that follows it
    start_s: float
    end_s: float

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s


def arrange(
    tiles: Tiles, duration_s: float, heard: Sequence[Play], request: MixRequest
) -> tuple[list[MixSegment], list[Note]]:
    entries, notes = usable_times(request.entries, duration_s)
    hinted_s = [b.start_s - a.start_s for a, b in pairwise(entries) if a.start_s is not None and b.start_s is not None]
    lengths, adapted = fit_lengths(duration_s, request.count, request.shortest_s, request.longest_s, hinted_s)
    plays = main_plays(heard, lengths.shortest_s)
    if request.count and len(plays) > request.count:
        notes.append(Note("more_found", {"found": len(plays), "count": request.count}))
        shortest_plays = sorted(plays, key=lambda play: play.duration_s)[: -request.count]
        plays = [play for play in plays if play not in shortest_plays]
    stretches = _unknown_stretches(plays, duration_s, request.count, lengths)
    known = _known_segments(plays, stretches)
    unknown = _unknown_segments(tiles, stretches, plays, entries, request.count, lengths)
    starts = sorted(known + unknown, key=lambda segment: segment.start_s)
    starts[0] = replace(starts[0], start_s=0.0, confidence=1.0)
    ends_s = [*(segment.start_s for segment in starts[1:]), duration_s]
    segments = [replace(segment, end_s=end_s) for segment, end_s in zip(starts, ends_s, strict=True)]
    if request.count and len(segments) != request.count:
        notes.append(Note("fewer_found", {"found": len(segments), "count": request.count}))
    return _named(segments, entries), notes + (adapted if stretches else [])


def _unknown_stretches(plays: list[Play], duration_s: float, count: int | None, lengths: Lengths) -> list[_Stretch]:
    """The gaps that hold a track. The others are shared out between their neighbours."""
    starts_s, ends_s = [0.0, *map(heard_to_s, plays)], [*map(heard_from_s, plays), duration_s]
    gaps = [_Stretch(number, *span_s) for number, span_s in enumerate(zip(starts_s, ends_s, strict=True))]
    if not plays:
        return gaps
    if count is None:
        return [gap for gap in gaps if gap.duration_s >= max(lengths.shortest_s / 2, LEAST_S)]
    # The count decides: brief gaps hold tracks only if the long ones cannot hold them all.
    chosen: list[_Stretch] = []
    for gap in sorted(gaps, key=lambda gap: -gap.duration_s)[: count - len(plays)]:
        room = sum(max(1, int(stretch.duration_s / lengths.shortest_s)) for stretch in chosen)
        if gap.duration_s >= max(lengths.shortest_s / 2 if room >= count - len(plays) else 0, LEAST_S):
            chosen.append(gap)
    return sorted(chosen, key=lambda stretch: stretch.before)


def _known_segments(plays: list[Play], stretches: list[_Stretch]) -> list[MixSegment]:
    after_unknown = {stretch.before for stretch in stretches}
    segments: list[MixSegment] = []
    for number, play in enumerate(plays):
        start_s, confidence = heard_from_s(play), _ONE_SIDED
        if number and number not in after_unknown:
            start_s = max(middle_s(plays[number - 1], play), segments[-1].start_s + 1)
            confidence = _SURE / (1 + (max(play.start_s - plays[number - 1].end_s, 0) / 20) ** 2)
        segments.append(MixSegment(start_s, play.end_s, confidence, play.track.artist, play.track.title, play))
    return segments


def _unknown_segments(
    tiles: Tiles,
    stretches: list[_Stretch],
    plays: list[Play],
    entries: Sequence[Entry],
    count: int | None,
    lengths: Lengths,
) -> list[MixSegment]:
    """The segments of the unrecognised stretches. They are cut as one mix, so that they share the count optimally."""
    if not stretches:
        return []
    spans = [
        np.arange(math.floor(s.start_s / TILE_S), min(math.floor(s.end_s / TILE_S), len(tiles))) for s in stretches
    ]
    rows, joins = np.concatenate(spans), np.cumsum([len(span) for span in spans[:-1]], dtype=int).tolist()
    mix_s, joined_s = rows * TILE_S, np.arange(len(rows)) * TILE_S
    hints_s = {k: float(np.interp(at_s, mix_s, joined_s)) for k, at_s in _hints_s(stretches, plays, entries).items()}
    left = count and min(count - len(plays), max(len(rows) // 2, len(stretches)))
    found = find_boundaries(tiles.take(rows) if plays else tiles, Guidance(left, lengths, hints_s, joins))
    inner = [(float(np.interp(boundary.time_s, joined_s, mix_s)), boundary.confidence) for boundary in found]
    starts = [(stretch.start_s, _ONE_SIDED) for stretch in stretches] + inner
    return [MixSegment(start_s, start_s, confidence) for start_s, confidence in starts]


def _hints_s(stretches: list[_Stretch], plays: list[Play], entries: Sequence[Entry]) -> dict[int, float]:
    """When the tracklist says that each unknown track starts, by its number among the unknown ones."""
    positions = positions_in(entries, plays)
    if None in positions:
        return {}
    after_play = {positions[s.before - 1]: s.start_s for s in stretches if s.before}
    unknown = [position for position in range(len(entries)) if position not in positions]
    times_s = [after_play.get(position - 1, entries[position].start_s) for position in unknown]
    return {number: time_s for number, time_s in enumerate(times_s) if time_s is not None}


def _named(segments: list[MixSegment], entries: Sequence[Entry]) -> list[MixSegment]:
    """The tracklist's names, where it has them and they can be paired off."""
    if len(entries) != len(segments):
        return segments
    return [
        replace(segment, artist=entry.artist, title=entry.title) if entry.is_named else segment
        for segment, entry in zip(segments, entries, strict=True)
    ]
