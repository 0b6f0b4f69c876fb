"""A track that may be a mix is followed a stretch at a time, and is reported only where no song of it is."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from index.monitor.pieces import continues, joined, spanning
from index.monitor.play import Play
from index.search.copies import is_song_in

if TYPE_CHECKING:
    from index.search.searcher import OpenIndex

_LONGEST_GAP_S = 24.0
_SHORTEST_S = 12.0  # less is a crossfade between two songs
_LONGEST_JUMP_S = 3.0  # the break between two stretches, where the second is at another place in the track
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
        elif held and continues(held, play, longest_break_s=_LONGEST_JUMP_S, opening_s=_OPENING_S):
            held = joined(held, play)
        else:
            if held:
                end_s = min(held.end_s, play.start_s) if is_song_in(play.track, held.track) else held.end_s
                yield from _if_long_enough(spanning(held, held.start_s, end_s))
            if generation.may_be_mix(play.track):
                start_s = last.end_s if last and is_song_in(last.track, play.track) else play.start_s
                held = spanning(play, max(start_s, play.start_s), play.end_s)
            else:
                held, last = None, play
                yield play
    if held:
        yield from _if_long_enough(held)


def _if_long_enough(play: Play) -> list[Play]:
    return [play] if play.duration_s >= _SHORTEST_S else []
