"""Every play of a library track in a recording of any length, in constant memory.

Searching is costly and following is cheap. So the library is searched only where nothing is being followed.
"""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from hashprint.arrays import Samples
from hashprint.fingerprint.hashprints import blanked
from hashprint.fingerprint.params import FRAMES_PER_S
from index.monitor.alignment import Alignment, Pairing
from index.monitor.buffer import StreamBuffer
from index.monitor.extent import play_of
from index.monitor.long_tracks import songs_before_mixes
from index.monitor.play import Play
from index.monitor.tracker import Tracker
from index.monitor.trail import Trail
from index.results import RankedMatch, SearchResult
from index.search.identify import search

if TYPE_CHECKING:
    from index.search.searcher import OpenIndex

_WINDOW = 8 * FRAMES_PER_S
_LEAST_WINDOW = 3 * FRAMES_PER_S
_LONGEST_HOP_S = 30
_HINT = 0.15  # a confidence that calls for another search at once: in a hall, few windows of a track do better
_FULL_SEARCH_GAP = 18 * FRAMES_PER_S
_MIX_STRETCH = 48 * FRAMES_PER_S  # a mix is followed this far, and then searched for a song again
_SURROUNDINGS = 16 * FRAMES_PER_S
_TEMPO_FACTORS = (1, 0.99, 1.01, 0.98, 1.02)
_LEAST_AGREEMENT = 0.14
_LEAST_CONFIDENCE = 0.9


def follow(
    generation: "OpenIndex", blocks: Iterable[Samples], *, shortest_s: float, trail: Trail | None = None
) -> Iterator[Play]:
    """Each play soon after it ends, from samples at RATE_HZ. One shorter than `shortest_s` may be missed.

    With a `trail`, faint plays count too if two searches name them: the caller is to check them against the trail.
    """
    return songs_before_mixes(generation, _plays(generation, blocks, shortest_s, trail))


def _plays(
    generation: "OpenIndex", blocks: Iterable[Samples], shortest_s: float, trail: Trail | None
) -> Iterator[Play | float]:
    """The plays, and the time in seconds whenever nothing is playing."""
    buffer = StreamBuffer(blocks, generation.model, trail.pages if trail else None)
    hop = max(round(min(shortest_s / 2, _LONGEST_HOP_S) * FRAMES_PER_S), _LEAST_WINDOW)
    ends: dict[int, int] = {}  # of each track's latest play
    first, step, full_search_due = 0, min(hop, _WINDOW), 0
    while (last := buffer.reach(first + _WINDOW)) - first >= _LEAST_WINDOW:
        # Landmarks alone cost a fraction of the search at every tempo and pitch, and find what is played as it is.
        is_full = first >= full_search_due or trail is not None  # a DJ plays little as it is
        answer = search(generation, buffer.samples(first, last), method="auto" if is_full else "landmark", quick=True)
        if is_full:
            full_search_due = first + (_FULL_SEARCH_GAP if full_search_due else 1)  # twice in a row after a play
        play = _play_at(generation, buffer, answer, first, last, hop, ends, trail)
        if trail and answer.matches:
            trail.note(answer.matches[0], first)
        if play:
            yield play
            ends[play.track.id] = round(play.end_s * FRAMES_PER_S)
            first, step, full_search_due = max(ends[play.track.id], first + _LEAST_WINDOW), min(hop, _WINDOW), 0
        else:
            yield first / FRAMES_PER_S
            if answer.matches and answer.matches[0].confidence > _HINT:
                step = min(hop, _WINDOW)
            first, step = first + step, min(hop, 2 * step)


def _play_at(
    generation: "OpenIndex",
    buffer: StreamBuffer,
    answer: SearchResult,
    first: int,
    last: int,
    skip: int,
    ends: dict[int, int],
    trail: Trail | None,
) -> Play | None:
    if answer.verdict == "none":
        return None
    rivals = [match for match in answer.matches[:3] if match.confidence > 0.3 * answer.matches[0].confidence]
    aligned = [(*_best_alignment(_pairing(generation, buffer, match), match, first, last), match) for match in rivals]
    _, agreement, alignment, match = max(aligned, key=lambda found: found[0])
    is_vouched_for = trail is not None and trail.is_sighted_again(match, first)
    if agreement < _LEAST_AGREEMENT and not is_vouched_for:
        return None
    tracker = Tracker(_pairing(generation, buffer, match), alignment, agreement, (first + last) // 2, skip)
    until = last + _MIX_STRETCH if generation.may_be_mix(match.track) else None
    steps = tracker.steps(ends.get(match.track.id), until)
    play = play_of(steps, match)
    if not play or (play.confidence < _LEAST_CONFIDENCE and not is_vouched_for):
        return None
    if trail:
        trail.walks.append((play, steps))
    return play


def _pairing(generation: "OpenIndex", buffer: StreamBuffer, match: RankedMatch) -> Pairing:
    return Pairing(buffer, blanked(generation.prints(match.track)))


def _best_alignment(pairing: Pairing, match: RankedMatch, first: int, last: int) -> tuple[float, float, Alignment]:
    """(agreement summed round the window, agreement in it, alignment) of the place for which the first is highest."""
    tempos = [match.tempo * factor for factor in _TEMPO_FACTORS]
    pitches = [round(4 * match.pitch_semitones) / 4 + change for change in (0, -0.25, 0.25)]
    pitches.append(0.0)  # drums leave the search unsure whether the pitch went with the tempo

    def explained(alignment: Alignment) -> float:
        around = pairing.agreement(alignment, first - _SURROUNDINGS, first + _WINDOW + _SURROUNDINGS, slack=3)
        return float(around.reshape(len(around), -1, _WINDOW // 2).sum(axis=2).max(axis=0).sum())

    places = pairing.best_places(first, last, tempos, pitches)
    return max(((explained(place[1]), *place) for place in places), key=lambda found: found[0])
