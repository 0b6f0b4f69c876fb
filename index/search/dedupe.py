"""One song that is in the library twice (another encoding, a remaster, an edit) counts as one candidate."""

from collections.abc import Mapping

import numpy as np

from hashprint.fingerprint.params import BITS, FRAMES_PER_S
from hashprint.matching.align import Candidate
from hashprint.matching.query import Words
from index.search.searcher import Searcher

_COMPARED_FRAMES = 16 * FRAMES_PER_S
_EVERY_FRAMES = 8
_LEAST_AGREEMENT = 0.55  # 0 is chance and 1 a perfect copy; other music with the same chords stays under 0.4
_LEAST_SCORE_SHARE = 0.6


class Deduplicator:
    """Caches its comparisons, since every stage of a search asks about much the same tracks."""

    def __init__(self, searcher: Searcher) -> None:
        self._searcher = searcher
        self._known: dict[tuple[int, int, int], bool] = {}
        self.copies: dict[int, list[int]] = {}  # that `distinct` last left out for each song, the best first

    def distinct(self, candidates: Mapping[int, Candidate], count: int) -> list[int]:
        """The positions of the `count` best songs, best first. Of a song's copies, the best scoring one is kept."""
        waiting = sorted(candidates, key=lambda position: (-candidates[position].penalised_score, position))
        kept: list[int] = []
        while waiting and len(kept) < count:
            kept.append(best := waiting.pop(0))
            candidate = candidates[best]
            # A copy would have been found at the same pitch. A runner-up's matter only if they would be listed.
            near = waiting[:count] if len(kept) > 1 else waiting
            alike = [other for other in near if abs(candidates[other].shift[1] - candidate.shift[1]) < 0.3]
            copies = self.copies_among(alike, best, candidate.start_frame / FRAMES_PER_S)
            # The compared stretch may run on into a mix's next song, which the clip does not fit.
            least_score = _LEAST_SCORE_SHARE * candidate.score
            self.copies[best] = [other for other in alike if other in copies and candidates[other].score > least_score]
            waiting = [other for other in waiting if other not in copies]
        return kept

    def copies_among(self, others: list[int], position: int, start_s: float) -> set[int]:
        """The positions in `others` that contain, anywhere, what the track at `position` has from `start_s` on."""
        frame = max(0, int(start_s * FRAMES_PER_S))
        place = frame // _COMPARED_FRAMES
        if new := [other for other in others if (position, place, other) not in self._known]:
            prints = self._searcher.prints(position)
            first = max(0, min(frame, len(prints) - _COMPARED_FRAMES))
            sample = prints[first : first + _COMPARED_FRAMES : _EVERY_FRAMES]
            words = Words(sample[sample != 0], np.flatnonzero(sample) * _EVERY_FRAMES)
            agreement = self._searcher.scan_prints(np.array(new), words)[0] / np.sqrt(BITS * max(len(words.prints), 1))
            for other, agrees in zip(new, agreement >= _LEAST_AGREEMENT, strict=True):
                self._known[position, place, other] = bool(agrees)
        return {other for other in others if self._known[position, place, other]}
