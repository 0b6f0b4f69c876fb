"""From a clip's samples to an answer."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Samples
from hashprint.audio.decode import FileFacts, Source, read
from hashprint.errors import AudioError, cut_off
from hashprint.fingerprint.model import Model
from hashprint.fingerprint.params import FRAMES_PER_S, RATE_HZ
from hashprint.matching.excerpts import select_excerpts
from hashprint.matching.query import Clip
from index.results import RankedMatch, SearchResult, verdict_of
from index.search.cascade import Basis, Cascade
from index.search.dedupe import Deduplicator
from index.search.searcher import OpenIndex, Searcher
from index.search.verdict import (
    COHORT,
    LEAST_TRACKS_FOR_COHORT,
    Ranking,
    VerdictWeights,
    confidences,
    is_beyond_doubt,
    log_odds,
)


@dataclass(frozen=True)
class Profile:
    basis: Basis
    weights: VerdictWeights


PROFILES = {
    "auto": Profile(Basis(prints=True, peaks=True), VerdictWeights()),
    "hashprint": Profile(Basis(prints=True, peaks=False), VerdictWeights(9.5, 1.48, 0.92, 0.3, 0.29)),
    "landmark": Profile(Basis(prints=False, peaks=True), VerdictWeights(6.0, 1.88, 0.3, 0.75, 0.19)),
}

_LISTED_MATCHES = 5
_MOST_PARTS, _MOST_DEEP_PARTS = 6, 2


def search(
    generation: OpenIndex,
    samples: Samples,
    *,
    method: str = "auto",
    exact: bool = False,
    thorough: bool = True,
    held_out: frozenset[int] = frozenset(),
) -> SearchResult:
    """The verdict and the best matches for mono samples at `RATE_HZ`.

    `thorough=False` leaves out the last and costliest stage. Tracks whose ids are `held_out` are not searched.
    """
    clip_s = len(samples) / RATE_HZ
    if clip_s < 1:
        raise AudioError("too_short", "The clip is shorter than a second. Record about ten seconds.")
    searcher = generation.searcher
    searched = ~np.isin(searcher.ids, [-1, *held_out])
    parts = select_excerpts(samples, _MOST_PARTS) if searched.any() else []
    if not parts:
        return SearchResult("none", (), method, clip_s)
    begin = partial(Attempt, searcher, generation.model, PROFILES[method], searched, samples, parts=len(parts))
    best = best_attempt(map(begin, parts), exact=exact, thorough=thorough)
    matches = best.matches(generation)
    return SearchResult(verdict_of(matches[0].confidence), matches, method, clip_s)


def warm_up(generation: OpenIndex) -> None:
    """Loads every shard's graph, landmark table and sketches, so that the first clip does not wait for them."""
    searcher = generation.searcher
    hiss = np.random.default_rng(0).standard_normal(8 * RATE_HZ, np.float32)  # longer than the graphs' window
    cascade = Cascade(
        searcher, generation.model, Clip(hiss, generation.model), PROFILES["auto"].basis, searcher.ids >= 0
    )
    for stage in cascade.quick_stages[:-1]:
        stage()


class Attempt:
    """The search for one part of a clip."""

    def __init__(
        self,
        searcher: Searcher,
        model: Model,
        profile: Profile,
        searched: NDArray[np.bool_],
        samples: Samples,
        part: slice,
        *,
        parts: int = 1,
    ) -> None:
        self.cascade = Cascade(searcher, model, Clip(samples[part], model), profile.basis, searched)
        self.is_complete = False
        self._parts = parts
        self._searcher, self._weights, self._deduplicator = searcher, profile.weights, Deduplicator(searcher)
        self._tracks, self._frames = int(searched.sum()), int(searcher.frames[searched].sum())
        self._start_s = part.start / RATE_HZ
        self._decoy: Callable[[], Cascade]
        self._decoy = lambda: Cascade(searcher, model, Clip(samples[part][::-1], model), profile.basis, searched)
        self._decoy_score = 0.0

    def complete(self, *, exact: bool = False) -> None:
        """Runs the last stage. A small library has no cohort, so the reversed clip measures the chance level."""
        (self.cascade.exact if exact else self.cascade.deep)()
        self.is_complete = True
        if self._tracks < LEAST_TRACKS_FOR_COHORT:
            decoy = self._decoy()
            for stage in (*decoy.quick_stages, decoy.deep):
                stage()
            scores = sorted(candidate.score for candidate in decoy.candidates.values())[-3:]
            self._decoy_score = sum(scores) / max(len(scores), 1)

    def ranking(self) -> tuple[list[int], Ranking]:
        """The positions of the best distinct songs, and their ranking."""
        candidates = self.cascade.candidates
        positions = self._deduplicator.distinct(candidates, COHORT.stop if self.is_complete else _LISTED_MATCHES)
        best = [candidates[position] for position in positions]
        return positions, Ranking(best, self._tracks, self._frames, self.is_complete, self._parts, self._decoy_score)

    def is_settled(self) -> bool:
        holds = partial(is_beyond_doubt, weights=self._weights, has_seen_all=self.cascade.has_seen_all)
        # Rivals can only lower the odds, and telling them from copies takes time.
        alone = Ranking(
            sorted(self.cascade.candidates.values(), key=lambda candidate: candidate.penalised_score)[-1:],
            self._tracks,
            self._frames,
        )
        return (self.is_complete or holds(alone)) and holds(self.ranking()[1])

    def best_log_odds(self) -> float:
        return float(log_odds(self.ranking()[1], self._weights).max(initial=-np.inf))

    def matches(self, generation: OpenIndex) -> tuple[RankedMatch, ...]:
        """Up to five matches, the most confident first."""
        positions, ranking = self.ranking()
        if len(positions) < _LISTED_MATCHES and len(self.cascade.candidates) < self._tracks:
            self.cascade.widen(2 * _LISTED_MATCHES)
            positions, ranking = self.ranking()
        matches = []
        for position, candidate, confidence in zip(
            positions, ranking.candidates, confidences(ranking, self._weights), strict=True
        ):
            track, (tempo, pitch_semitones) = generation.track(int(self._searcher.ids[position])), candidate.shift
            in_track_s = candidate.start_frame / FRAMES_PER_S
            offset_s = max(0.0, in_track_s - self._start_s * tempo)
            matches.append(
                RankedMatch(track, offset_s, float(confidence), pitch_semitones, tempo, self._start_s, in_track_s)
            )
        return tuple(sorted(matches, key=lambda match: -match.confidence)[:_LISTED_MATCHES])


def best_attempt(untried: Iterable[Attempt], *, exact: bool = False, thorough: bool = True) -> Attempt:
    """The first attempt that is beyond doubt, or else the one with the best odds.

    Every part gets the quick stages, and the most promising parts get the last stage too.
    """
    attempts = []
    for attempt in untried:
        attempts.append(attempt)
        for stage in [] if exact else attempt.cascade.quick_stages:
            stage()
            if attempt.is_settled():
                return attempt
    if thorough or exact:
        attempts = attempts if exact else sorted(attempts, key=Attempt.best_log_odds, reverse=True)[:_MOST_DEEP_PARTS]
        for attempt in attempts:
            attempt.complete(exact=exact)
            if attempt.is_settled():
                return attempt
    return max(attempts, key=Attempt.best_log_odds)


CLIP_LIMIT_S = 600.0

_OPENING_S = 120.0


def read_clip(source: Source, facts: FileFacts | None = None) -> Samples:
    """Mono samples at `RATE_HZ` for the main engine, up to `CLIP_LIMIT_S`. Fills in `facts`."""
    return _read(source, RATE_HZ, CLIP_LIMIT_S, facts or FileFacts())


def read_opening(source: Source, rate_hz: int) -> Samples:
    """The first two minutes as mono samples at `rate_hz`, for the methods with prints of their own."""
    return _read(source, rate_hz, _OPENING_S, FileFacts())


def _read(source: Source, rate_hz: int, limit_s: float, facts: FileFacts) -> Samples:
    samples = read(source, rate_hz, limit_s=limit_s, facts=facts)
    if facts.damaged and len(samples) < rate_hz:
        raise cut_off()
    return samples
