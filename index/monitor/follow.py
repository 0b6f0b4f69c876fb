"""Every play of a library track in a recording of any length, in constant memory.

Searching is costly and following is cheap. So the library is searched only where nothing is being followed.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Samples
from hashprint.fingerprint.hashprints import blanked
from hashprint.fingerprint.params import FRAMES_PER_S
from index.monitor.alignment import Alignment, Pairing
from index.monitor.buffer import StreamBuffer
from index.monitor.extent import play_of
from index.monitor.long_tracks import songs_before_mixes
from index.monitor.pieces import LONGEST_BREAK_S
from index.monitor.play import Play
from index.monitor.recent_matches import Confirmation, RecentMatches, are_copies
from index.monitor.tracker import Step, Tracker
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
_CLOSE_RIVAL = 0.3  # of the first match's confidence
_ENDING_S = 12.0  # a play that stops this near the end of its track has finished
_FAINT_PLAY = Confirmation(first_confidence=0.1, second_confidence=0.5, within_s=60, in_a_row=False)


@dataclass
class Details:
    """What following found besides the plays, for the analysis of a mix. It grows with the recording."""

    steps: list[tuple[Play, list[Step]]] = field(default_factory=list)  # of each piece of a play
    pages: dict[int, NDArray[np.float16]] = field(default_factory=dict)  # the features of those that were analysed


def follow(
    generation: "OpenIndex", blocks: Iterable[Samples], *, shortest_s: float, details: Details | None = None
) -> Iterator[Play]:
    """Each play soon after it ends, from samples at RATE_HZ. One shorter than `shortest_s` may be missed.

    With `details`, a faint play counts too if two searches name it. The caller must then check it against the details.
    """
    return songs_before_mixes(generation, _Follower(generation, blocks, shortest_s, details).plays())


def search_window(generation: "OpenIndex", samples: Samples, method: str = "auto") -> SearchResult:
    """The answer of a quick search, which looks only for the recording itself."""
    return search(generation, samples, method=method, quick=True)


class _Follower:
    def __init__(
        self, generation: "OpenIndex", blocks: Iterable[Samples], shortest_s: float, details: Details | None
    ) -> None:
        self._generation, self._details = generation, details
        self._buffer = StreamBuffer(blocks, generation.model, details.pages if details else None)
        self._hop = max(round(min(shortest_s / 2, _LONGEST_HOP_S) * FRAMES_PER_S), _LEAST_WINDOW)
        self._recent = RecentMatches(_FAINT_PLAY)
        self._ends: dict[int, int] = {}  # the frame at which each track's latest play ended
        self._interrupted: RankedMatch | None = None  # the latest play's match, if it stopped before its track's end

    def plays(self) -> Iterator[Play | float]:
        """The plays, and the time in seconds whenever nothing is playing."""
        short_step = min(self._hop, _WINDOW)
        first, step, full_search_due = 0, short_step, 0
        while (last := self._buffer.reach(first + _WINDOW)) - first >= _LEAST_WINDOW:
            # Landmarks alone cost a fraction of the search at every tempo and pitch, and find what is played as it is.
            is_full = first >= full_search_due or self._details is not None  # a DJ plays little as it is
            answer = search_window(
                self._generation, self._buffer.samples(first, last), "auto" if is_full else "landmark"
            )
            if is_full:
                full_search_due = first + (_FULL_SEARCH_GAP if full_search_due else 1)  # twice in a row after a play
            if play := self._play_at(answer, first, last):
                yield play
                first, step, full_search_due = max(self._ends[play.track.id], first + _LEAST_WINDOW), short_step, 0
            else:
                yield first / FRAMES_PER_S
                if answer.matches and answer.matches[0].confidence > _HINT:
                    step = short_step
                first, step = first + step, min(self._hop, 2 * step)

    def _play_at(self, answer: SearchResult, first: int, last: int) -> Play | None:
        """The play that the window between those frames is part of."""
        rivals = [self._as_resumed(match, first) for match in _close_rivals(answer)]
        if answer.verdict == "none":
            if self._details and (
                faint := [each for each in rivals if each.confidence >= _FAINT_PLAY.first_confidence]
            ):
                best = self._best_aligned(faint, first, last)[0] if len(faint) > 1 else faint[0]
                self._recent.add(best, first / FRAMES_PER_S)
            return None
        match, agreement, alignment = self._best_aligned(rivals, first, last)
        is_confirmed = bool(self._details and self._recent.add(match, first / FRAMES_PER_S))
        if agreement < _LEAST_AGREEMENT and not is_confirmed:
            return None
        tracker = Tracker(self._pairing(match), alignment, agreement, (first + last) // 2, self._hop)
        until = last + _MIX_STRETCH if self._generation.may_be_mix(match.track) else None
        steps = tracker.steps(self._ends.get(match.track.id), until)
        play = play_of(steps, match)
        if not play or (play.confidence < _LEAST_CONFIDENCE and not is_confirmed):
            return None
        self._ends[play.track.id] = round(play.end_s * FRAMES_PER_S)
        left_s = play.track.duration_s - play.offset_s - play.duration_s * play.tempo
        self._interrupted = match if left_s > _ENDING_S else None
        if self._details:
            self._details.steps.append((play, steps))
        return play

    def _as_resumed(self, match: RankedMatch, first: int) -> RankedMatch:
        """The match, under the name of the interrupted play if it is a copy of that track and follows it soon."""
        earlier = self._interrupted
        if earlier and first < self._ends[earlier.track.id] + LONGEST_BREAK_S * FRAMES_PER_S:
            return replace(match, track=earlier.track) if are_copies(earlier, match) else match
        return match

    def _best_aligned(self, rivals: list[RankedMatch], first: int, last: int) -> tuple[RankedMatch, float, Alignment]:
        """The match that best explains the sound round the window, its agreement in the window, and its alignment."""
        aligned = [(*_best_alignment(self._pairing(match), match, first, last), match) for match in rivals]
        _, agreement, alignment, match = max(aligned, key=lambda found: found[0])
        return match, agreement, alignment

    def _pairing(self, match: RankedMatch) -> Pairing:
        return Pairing(self._buffer, blanked(self._generation.prints(match.track)))


def _close_rivals(answer: SearchResult) -> list[RankedMatch]:
    """The first match, and up to two others that are nearly as likely."""
    return [match for match in answer.matches[:3] if match.confidence > _CLOSE_RIVAL * answer.matches[0].confidence]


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
