"""From the plays that the library recognised, and self-similarity in the stretches between them, to segments."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from hashprint.mixes.boundaries import Boundary, Guidance, find_boundaries
from hashprint.mixes.lengths import LEAST_S, Lengths, fit_lengths
from hashprint.mixes.options import MixRequest
from hashprint.mixes.tiles import TILE_S, Tiles
from hashprint.tracklists.entry import Entry
from hashprint.tracklists.notes import Note
from index.mixes.listed import likeness, lines_of, named, usable_times
from index.mixes.mix import MixSegment
from index.mixes.presence import Presence, main_tracks
from index.mixes.transitions import Curve, Transition, sound_changes, swaps_bass
from index.monitor.play import Play

_PLAIN_GAP_S = 50.0  # with neither neighbour heard for this long, something else is playing
_NEAR_S = 10.0


@dataclass(frozen=True)
class _Stretch:
    """A span of the mix in which no play was recognised."""

    before: int  # the number of the play that follows it
    start: Boundary
    end: Boundary
    silent_s: float  # for how long neither neighbour can be heard
    changes: float  # how many tracks self-similarity expects to start or end in it; the mix's ends count

    @property
    def start_s(self) -> float:
        return self.start.time_s

    @property
    def end_s(self) -> float:
        return self.end.time_s

    @property
    def duration_s(self) -> float:
        return self.end_s - self.start_s

    def holds_track(self, shortest_s: float) -> bool:
        """A brief gap may be a faint part of a neighbour, so there the sound has to change at both ends."""
        least_s = max(0.8 * shortest_s, LEAST_S)
        is_long_enough = self.duration_s >= least_s and self.silent_s >= least_s / 2
        return is_long_enough and (self.changes > 1.2 or min(self.duration_s, self.silent_s) >= _PLAIN_GAP_S)


def arrange(
    tiles: Tiles, duration_s: float, heard: Sequence[Presence], request: MixRequest
) -> tuple[list[MixSegment], list[Note]]:
    entries, notes = usable_times(request.entries, duration_s)
    hinted_s = [b.start_s - a.start_s for a, b in pairwise(entries) if a.start_s is not None and b.start_s is not None]
    lengths, adapted = fit_lengths(duration_s, request.count, request.shortest_s, request.longest_s, hinted_s)
    tracks = main_tracks(heard, lengths.shortest_s)
    if request.count and len(tracks) > request.count:
        notes.append(Note("more_found", {"found": len(tracks), "count": request.count}))
        likeliest = sorted(tracks, key=lambda track: _standing(track.play, entries))[-request.count :]
        tracks = sorted(likeliest, key=lambda track: track.play.start_s)
    changes = sound_changes(tiles, tracks)
    by_bass = swaps_bass(tracks, changes)
    stretches = _unknown_stretches(_gaps(tracks, duration_s, changes, by_bass), request.count, lengths)
    known = _known_segments(tracks, stretches, changes, by_bass)
    unknown = _unknown_segments(tiles, stretches, known, entries, request.count, lengths)
    starts = sorted(known + unknown, key=lambda segment: segment.start_s)
    starts[0] = replace(starts[0], start_s=0.0, confidence=1.0)
    ends_s = [*(segment.start_s for segment in starts[1:]), duration_s]
    segments = [replace(segment, end_s=end_s) for segment, end_s in zip(starts, ends_s, strict=True)]
    if request.count and len(segments) != request.count:
        notes.append(Note("fewer_found", {"found": len(segments), "count": request.count}))
    segments, unused = named(segments, entries)
    return segments, notes + unused + (adapted if stretches else [])


def _standing(play: Play, entries: Sequence[Entry]) -> tuple[bool, float]:
    """Where the count leaves no room for every play, the listed ones stay, and then the longest."""
    return any(likeness(play.track, entry) for entry in entries), play.duration_s


def _gaps(tracks: list[Presence], duration_s: float, changes: Curve, by_bass: bool) -> list[_Stretch]:
    """What lies before each track and after the last, if an unknown track were playing there."""
    starts = [Boundary(0.0, 1.0), *(Transition(track, None, changes).takeover(by_bass=by_bass) for track in tracks)]
    ends = [
        *(Transition(None, track, changes).takeover(by_bass=by_bass) for track in tracks),
        Boundary(duration_s, 1.0),
    ]
    outs_s = [0.0, *(track.play.end_s for track in tracks)]
    ins_s = [*(track.play.start_s for track in tracks), duration_s]
    times_s, gaps = np.arange(len(changes)) * TILE_S, []
    for at, (start, end) in enumerate(zip(starts, ends, strict=True)):
        inside = changes[(times_s > start.time_s - _NEAR_S) & (times_s < end.time_s + _NEAR_S)].sum()
        gaps.append(_Stretch(at, start, end, ins_s[at] - outs_s[at], inside + (at in (0, len(tracks)))))
    return gaps


def _unknown_stretches(gaps: list[_Stretch], count: int | None, lengths: Lengths) -> list[_Stretch]:
    """The gaps that hold a track. The others are shared out between their neighbours."""
    known = len(gaps) - 1
    if not known:
        return gaps
    if count is None:
        return [gap for gap in gaps if gap.holds_track(lengths.shortest_s)]
    # The count decides: brief gaps hold tracks only if the long ones cannot hold them all.
    chosen: list[_Stretch] = []
    for gap in sorted(gaps, key=lambda gap: -gap.duration_s - gap.silent_s)[: count - known]:
        room = sum(max(1, int(stretch.duration_s / lengths.shortest_s)) for stretch in chosen)
        if gap.duration_s >= max(lengths.shortest_s / 2 if room >= count - known else 0, LEAST_S):
            chosen.append(gap)
    return sorted(chosen, key=lambda stretch: stretch.before)


def _known_segments(
    tracks: list[Presence], stretches: list[_Stretch], changes: Curve, by_bass: bool
) -> list[MixSegment]:
    starts = {0: Boundary(0.0, 1.0)} | {stretch.before: stretch.end for stretch in stretches}
    segments: list[MixSegment] = []
    for number, track in enumerate(tracks):
        start = starts.get(number) or Transition(tracks[number - 1], track, changes).takeover(by_bass=by_bass)
        start_s, play = max(start.time_s, segments[-1].start_s + 1 if segments else 0), track.play
        segments.append(
            MixSegment(start_s, play.end_s, start.confidence, play.track.artist, play.track.title, play, presence=track)
        )
    return segments


def _unknown_segments(
    tiles: Tiles,
    stretches: list[_Stretch],
    known: list[MixSegment],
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
    hints_s = {k: float(np.interp(at_s, mix_s, joined_s)) for k, at_s in _hints_s(stretches, known, entries).items()}
    left = count and min(count - len(known), max(len(rows) // 2, len(stretches)))
    found = find_boundaries(tiles.take(rows) if known else tiles, Guidance(left, lengths, hints_s, joins))
    inner = [(float(np.interp(boundary.time_s, joined_s, mix_s)), boundary.confidence) for boundary in found]
    starts = [(stretch.start_s, stretch.start.confidence) for stretch in stretches] + inner
    return [MixSegment(start_s, start_s, confidence) for start_s, confidence in starts]


def _hints_s(stretches: list[_Stretch], known: list[MixSegment], entries: Sequence[Entry]) -> dict[int, float]:
    """When the tracklist says that each unknown track starts, by its number among the unknown ones."""
    positions = lines_of(known, entries)
    if None in positions:
        return {}
    after_play = {positions[s.before - 1]: s.start_s for s in stretches if s.before}
    unknown = [position for position in range(len(entries)) if position not in positions]
    times_s = [after_play.get(position - 1, entries[position].start_s) for position in unknown]
    return {number: time_s for number, time_s in enumerate(times_s) if time_s is not None}
