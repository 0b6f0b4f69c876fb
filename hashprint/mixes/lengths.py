"""How long a track may be."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from hashprint.tracklists.notes import Note, RequestError
from hashprint.util.timefmt import clock

SHORTEST_S = 30.0  # a track that is cut in and out; the prior on length keeps such tracks rare
LONGEST_S = 631.0  # Scarfe, Koolen and Kalnishkan, 2014
LEAST_S = 10  # three tiles
_MOST_S = 12 * 3600  # as the longest mix


@dataclass(frozen=True)
class Lengths:
    shortest_s: float = SHORTEST_S
    longest_s: float = LONGEST_S

    def spelled(self) -> dict[str, str | int]:
        return {"shortest": clock(self.shortest_s), "longest": clock(self.longest_s)}


def check_lengths(shortest_s: float | None, longest_s: float | None) -> None:
    given = [length_s for length_s in (shortest_s, longest_s) if length_s is not None]
    is_in_range = all(LEAST_S <= length_s < math.inf for length_s in given) and (shortest_s or 0) <= _MOST_S
    if not is_in_range or given != sorted(set(given)):
        raise RequestError(Note("bad_lengths", {"least": LEAST_S}))


def check_room(duration_s: float, count: int | None) -> None:
    if count and count * LEAST_S > round(duration_s):
        values: dict[str, str | int] = {
            "count": count,
            "duration": clock(duration_s),
            "most": round(duration_s) // LEAST_S,
        }
        raise RequestError(Note("too_many", values))


def fit_lengths(
    duration_s: float, count: int | None, shortest_s: float | None, longest_s: float | None, hinted_s: Sequence[float]
) -> tuple[Lengths, list[Note]]:
    """The limits on a track's length in seconds, and a note if they were widened.

    Limits that were given are kept. The others widen to leave room round the mean and for each hinted length.
    """
    low_s, high_s = SHORTEST_S, LONGEST_S
    longest_s = longest_s and min(longest_s, 2 * _MOST_S)  # any more changes nothing, and could overflow
    if count and count > 1:
        mean_s = duration_s / count
        low_s = min(low_s, mean_s / 2.5)
        high_s = min(mean_s * 2, duration_s) if mean_s > high_s / 1.4 else high_s
    low_s = min([low_s, *(0.6 * length_s for length_s in hinted_s)])
    high_s = max([high_s, *(1.2 * length_s for length_s in hinted_s if length_s > LONGEST_S / 1.1)])
    low_s = max(LEAST_S, min(low_s, (longest_s or math.inf) / 2))
    lengths = Lengths(shortest_s or low_s, longest_s or max(high_s, 2 * (shortest_s or 0)))
    needed = count or math.ceil(duration_s / lengths.longest_s)
    if needed > 1 and not needed * lengths.shortest_s <= round(duration_s) <= needed * lengths.longest_s:
        raise RequestError(Note("lengths_do_not_fit", {**lengths.spelled(), "duration": clock(duration_s)}))
    adapted = lengths != Lengths(shortest_s or SHORTEST_S, longest_s or LONGEST_S)
    return lengths, [Note("adapted", lengths.spelled())] if adapted else []
