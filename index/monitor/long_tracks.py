"""A track that may be a mix is followed a stretch at a time, and is reported only where no song of it is."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from index.monitor.play import Play
from index.search.songs import is_song_in

if TYPE_CHECKING:
    from index.search.searcher import OpenIndex

_LONGEST_GAP_S = 24.0
_SHORTEST_S = 12.0  # less is a crossfade between two songs
_SAME_ALIGNMENT_S = 3.0
_OPENING_S = 40.0  # a jump to here starts the track again


def songs_before_mixes(generation: "OpenIndex", heard: Iterable[Play | float]) -> Iterator[Play]:
    """The plays, with a long track's stretches joined. A number in `heard` is a time at which nothing plays."""
    held: Play | None = None
    last: Play | None = None  # that was not held
    for play in heard:
        if not isinstance(play, Play):
            if held and play > held.end_s + _LONGEST_GAP_S:
                yield from _if_long_enough(held)
                held = None
        elif held and _continues(held, play):
            confidence = max(held.confidence, play.confidence)
            held = replace(held, end_s=play.end_s, fall_s=play.fall_s, confidence=confidence)
        else:
            if held:
                gives_way = is_song_in(play.track, held.track)
                yield from _if_long_enough(replace(held, end_s=min(held.end_s, play.start_s)) if gives_way else held)
            if generation.may_be_mix(play.track):
                held = _from(play, last.end_s) if last and is_song_in(last.track, play.track) else play
            else:
                held, last = None, play
                yield play
    if held:
        yield from _if_long_enough(held)


def _continues(held: Play, play: Play) -> bool:
    """Whether the play is the held one's next stretch: it is where that would be by now, or has jumped within it."""
    elapsed_s = play.start_s - held.start_s
    slip_s = abs(held.offset_s + elapsed_s * held.tempo - play.offset_s)
    is_in_step = slip_s < _SAME_ALIGNMENT_S + 0.01 * elapsed_s
    has_jumped = play.start_s < held.end_s + _SAME_ALIGNMENT_S and play.offset_s > _OPENING_S
    return held.track == play.track and (is_in_step or has_jumped)


def _from(play: Play, start_s: float) -> Play:
    late_s = max(0.0, start_s - play.start_s)
    return replace(play, start_s=play.start_s + late_s, offset_s=play.offset_s + late_s * play.tempo)


def _if_long_enough(play: Play) -> list[Play]:
    return [play] if play.duration_s >= _SHORTEST_S else []
