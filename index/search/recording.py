"""The search for the very recording that a clip comes from, part by part."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Samples
from hashprint.fingerprint.model import Model
from hashprint.fingerprint.params import FRAMES_PER_S, RATE_HZ
from hashprint.matching.excerpts import select_excerpts
from hashprint.matching.query import Clip
from hashprint.matching.shifts import GRID_TEMPO_REACH
from index.results import Kind
from index.search.cascade import Basis, Cascade
from index.search.dedupe import Deduplicator
from index.search.fusion import Location, Proposal
from index.search.searcher import Searcher
from index.search.verdict import (
    COHORT,
    LEAST_TRACKS_FOR_COHORT,
    Ranking,
    VerdictWeights,
    chance_level,
    is_beyond_doubt,
    log_odds,
)

LISTED_MATCHES = 5
_MOST_PARTS, _MOST_DEEP_PARTS = 6, 2
_FAINT = -3.0  # log odds
_SOLO_SCORE = 2.5  # over the chance level; the tuning hums reach 2.2 at most


@dataclass(frozen=True)
class Profile:
    basis: Basis
    weights: VerdictWeights


# benchmarks/fit/verdict.py --method fits the weights again.
PROFILES = {
    "auto": Profile(Basis(prints=True, peaks=True), VerdictWeights()),
    "hashprint": Profile(Basis(prints=True, peaks=False), VerdictWeights(9.5, 1.48, 0.92, 0.3, 0.29, 0.0, 1.0, 0.0)),
    "landmark": Profile(Basis(prints=False, peaks=True), VerdictWeights(6.0, 1.88, 0.3, 0.75, 0.19, 0.0, 1.0, 0.0)),
}


class Attempt:
    """The search for one part of a clip."""

    def __init__(
        self, searcher: Searcher, profile: Profile, searched: NDArray[np.bool_], clip: Clip, start_s: float, parts: int
    ) -> None:
        """The `clip` is one of so many `parts`, and begins `start_s` into the whole."""
        self.clip, self._start_s, self._parts = clip, start_s, parts
        self.cascade = Cascade(searcher, clip, profile.basis, searched)
        self.is_complete = False
        self.is_solo = False  # the clip holds one voice or instrument alone
        self._searcher, self._profile, self._searched, self._weights = searcher, profile, searched, profile.weights
        self._deduplicator = Deduplicator(searcher)
        self._tracks, self._frames = int(searched.sum()), int(searcher.frames[searched].sum())
        self._decoy_score = 0.0
        self._ranked: tuple[object, list[int], Ranking] | None = None  # with the state of the search that gave them

    def among(self, searched: NDArray[np.bool_], profile: Profile) -> "Attempt":
        """A new attempt on other tracks, for which the clip need not be analysed again."""
        return Attempt(self._searcher, profile, searched, self.clip, self._start_s, self._parts)

    def complete(self, *, exact: bool = False) -> None:
        """Runs the last stage. A small library has no cohort, so the reversed clip measures the chance level."""
        (self.cascade.exact if exact else self.cascade.deep)()
        self.is_complete = True
        if self._tracks < LEAST_TRACKS_FOR_COHORT:
            decoy = Cascade(self._searcher, self.clip.reversed(), self._profile.basis, self._searched)
            for stage in (*decoy.quick_stages, decoy.deep):
                stage()
            scores = sorted(candidate.score for candidate in decoy.candidates.values())[-3:]
            self._decoy_score = sum(scores) / max(len(scores), 1)

    def ranking(self) -> tuple[list[int], Ranking]:
        """The positions of the best distinct songs, and their ranking."""
        candidates = self.cascade.candidates
        state = candidates, self.is_complete
        if self._ranked is None or self._ranked[0] != state:
            positions = self._deduplicator.distinct(candidates, COHORT.stop if self.is_complete else LISTED_MATCHES)
            best = [candidates[position] for position in positions]
            ranking = Ranking(best, self._tracks, self._frames, self.is_complete, self._parts, self._decoy_score)
            if self.is_complete:
                ranking = replace(ranking, backgrounds=[self.cascade.aligners[each].background() for each in positions])
            self._ranked = state, positions, ranking
        return self._ranked[1:]

    def is_settled(self) -> bool:
        # Rivals can only lower the odds, and telling them from copies takes time.
        alone = Ranking(
            sorted(self.cascade.candidates.values(), key=lambda candidate: candidate.penalised_score)[-1:],
            self._tracks,
            self._frames,
        )
        may_be = self.is_complete or is_beyond_doubt(alone, self._weights)
        return may_be and is_beyond_doubt(self.ranking()[1], self._weights)

    def has_found_recording(self) -> bool:
        return self.is_settled() and self.suggests_recording()

    def has_left_grid(self) -> bool:
        """Whether the best track's tempo was reached only by climbing from the grid, which may stop short of it."""
        best = max(self.cascade.candidates.values(), key=lambda candidate: candidate.penalised_score, default=None)
        return best is not None and abs(best.shift.tempo - 1) > GRID_TEMPO_REACH

    def suggests_recording(self) -> bool:
        """Whether the best track is more likely right than not, and is the clip's very recording."""
        odds = self.log_odds()
        best = max(odds, key=odds.__getitem__, default=None)
        return best is not None and odds[best] > 0 and self._is_same_recording(best)

    def relative_scores(self) -> dict[int, float]:
        """Each tried track's score over what wrong tracks reach, by position."""
        level = chance_level(self.ranking()[1], self._weights)
        return {position: candidate.score / level for position, candidate in self.cascade.candidates.items()}

    def log_odds(self) -> dict[int, float]:
        """The best distinct songs by position, with their log odds against "none of them"."""
        positions, ranking = self.ranking()
        return dict(zip(positions, log_odds(ranking, self._weights).tolist(), strict=True))

    def best_log_odds(self) -> float:
        return max(self.log_odds().values(), default=-np.inf)

    def proposals(self) -> list[Proposal]:
        """One for each of the best distinct songs, and at least five if the library has them."""
        if len(self.ranking()[0]) < LISTED_MATCHES and len(self.cascade.candidates) < self._tracks:
            self.cascade.widen(2 * LISTED_MATCHES)
        odds = self.log_odds()
        # Beside a sure match the faint ones are noise, and telling their kind would only take time.
        least_judged = _FAINT if max(odds.values(), default=0) > -_FAINT else -np.inf
        return [
            Proposal(each, own, partial(self.locate, each, is_judged=own > least_judged), self._copies_of(each))
            for each, own in odds.items()
        ]

    def _is_same_recording(self, position: int) -> bool:
        """A solo's held notes have too little detail for the usual test, but no other voice would fit so well."""
        is_its_solo = self.is_solo and self.relative_scores()[position] > _SOLO_SCORE
        return is_its_solo or self.cascade.is_same_recording(position)

    def _copies_of(self, position: int) -> dict[int, Callable[[], Location]]:
        return {copy: partial(self.locate, copy) for copy in self._deduplicator.copies.get(position, ())}

    def locate(self, position: int, *, is_judged: bool = True) -> Location:
        candidate = self.cascade.candidates[position]
        kind: Kind = "performance" if is_judged and not self._is_same_recording(position) else "recording"
        return Location(kind, self._start_s, candidate.start_frame / FRAMES_PER_S, candidate.shift)


def begin_attempts(
    searcher: Searcher, model: Model, profile: Profile, searched: NDArray[np.bool_], samples: Samples
) -> Iterator[Attempt]:
    """An attempt for each part of the clip that is worth searching, the likeliest first. Silence has none."""
    parts = select_excerpts(samples, _MOST_PARTS)
    for part in parts:
        yield Attempt(searcher, profile, searched, Clip(samples[part], model), part.start / RATE_HZ, len(parts))


def try_quickly(untried: Iterable[Attempt]) -> list[Attempt]:
    """The attempts after their quick stages, the best first. It stops at one that is beyond doubt."""
    attempts = []
    for attempt in untried:
        for stage in attempt.cascade.quick_stages:
            stage()
            if attempt.is_settled():
                return [attempt]
        attempts.append(attempt)
    return sorted(attempts, key=Attempt.best_log_odds, reverse=True)


def try_thoroughly(attempts: Sequence[Attempt], *, exact: bool = False) -> Attempt:
    """The best of the most promising attempts after their last stage."""
    attempts = attempts if exact else attempts[:_MOST_DEEP_PARTS]
    for attempt in attempts:
        attempt.complete(exact=exact)
        if attempt.is_settled():
            return attempt
    return max(attempts, key=Attempt.best_log_odds)


def best_attempt(untried: Iterable[Attempt]) -> Attempt:
    """The first attempt that is beyond doubt, or else the one with the best odds after every stage."""
    attempts = try_quickly(untried)
    return attempts[0] if attempts[0].is_settled() else try_thoroughly(attempts)
