"""Where one play gives way to the next."""

from collections.abc import Sequence
from dataclasses import replace

from index.monitor.play import Play

_SAME_ALIGNMENT_S = 3.0


def middle_s(outgoing: Play, incoming: Play) -> float:
    """The middle of the span in which both can be heard. The point of equal loudness depends more on the music."""
    return (incoming.start_s + outgoing.end_s) / 2


def heard_from_s(play: Play) -> float:
    """The middle of its crossfade with a track that is not known."""
    return play.start_s + play.rise_s / 2


def heard_to_s(play: Play) -> float:
    return play.end_s - play.fall_s / 2


def main_plays(heard: Sequence[Play], shortest_s: float) -> list[Play]:
    """The plays that count as tracks: interrupted ones are joined; samples, and tracks played over another, dropped."""
    plays: list[Play] = []
    for play in sorted(heard, key=lambda play: play.start_s):
        earlier = next((other for other in plays[-3:] if _resumes(other, play)), None)
        if earlier:
            plays[plays.index(earlier)] = replace(earlier, end_s=play.end_s, fall_s=play.fall_s)
        else:
            plays.append(play)
    long_enough = [play for play in plays if play.duration_s >= min(shortest_s / 3, 0.8 * play.track.duration_s)]
    return [play for play in long_enough if not any(_covers(other, play) for other in long_enough)]


def _resumes(earlier: Play, later: Play) -> bool:
    elapsed_s = later.start_s - earlier.start_s
    slip_s = abs(earlier.offset_s + elapsed_s * earlier.tempo - later.offset_s)
    return earlier.track == later.track and slip_s < _SAME_ALIGNMENT_S + 0.01 * elapsed_s


def _covers(longer: Play, play: Play) -> bool:
    shared_s = min(longer.end_s, play.end_s) - max(longer.start_s, play.start_s)
    return longer.duration_s > play.duration_s and shared_s > 0.85 * play.duration_s
