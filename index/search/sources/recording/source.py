"""The source that finds the very recording, excerpt by excerpt, and what it measures."""

from collections.abc import Sequence
from functools import cached_property

from hashprint.fingerprint.params import FRAMES_PER_S, RATE_HZ
from hashprint.matching.align import PROMISING
from hashprint.matching.excerpts import PART_FRAMES
from hashprint.matching.shifts import GRID_TEMPO_REACH
from index.search import budgets
from index.search.clip import ClipTraits
from index.search.finding import Finding
from index.search.sources.base import Source, Stages
from index.search.sources.recording.features import Field
from index.search.sources.recording.stages import Basis, Cascade

_PART_S = PART_FRAMES / FRAMES_PER_S


class Attempt:
    """The search for one excerpt."""

    def __init__(self, source: "Recording", excerpt: slice) -> None:
        self._source, self._scope, self._clip = source, source.scope, source.query.prepared(excerpt)
        self.start_s = excerpt.start / RATE_HZ
        self.cascade = Cascade(self._scope.searcher, self._clip, source.basis, self._scope.searched)
        self.stages_left = iter(self.cascade.quick_stages)
        self._is_complete = False
        self._decoy_score: float | None = None
        self.standing = False, 0.0  # by which attempts are compared; a cohort is only known after the last stage
        self.findings: list[Finding] = []

    def complete(self) -> None:
        """Runs every stage that is left. A small library has no cohort, so the reversed clip measures chance."""
        for stage in (self.cascade.exact,) if self._scope.exact else (*self.stages_left, self.cascade.deep):
            stage()
        self._is_complete = True
        if self._scope.searched.sum() < budgets.COHORT_TRACKS:
            decoy = Cascade(self._scope.searcher, self._clip.reversed(), self._source.basis, self._scope.searched)
            for stage in (*decoy.quick_stages, decoy.deep):
                stage()
            scores = sorted(aligner.candidate.score for aligner in decoy.aligners.values())[-3:]
            self._decoy_score = sum(scores) / max(len(scores), 1)

    def report(self) -> None:
        """Renews the `findings`: the best distinct songs and their copies, and at least five if there are as many."""
        if len(songs := self._songs()) < budgets.LISTED and self._source.lists_five and self.cascade.widen():
            songs = self._songs()
        fits = {each: self.cascade.aligners[each].measure() for song in songs for each in (song, *songs[song])}
        frames, excerpts = int(self._scope.searcher.frames[self._scope.searched].sum()), self._source.query.excerpts
        field = Field([fits[song] for song in songs], frames, len(excerpts), self._is_complete, self._decoy_score)
        self.standing, self.findings = (self._is_complete and not self._scope.exact, field.standing()), []
        for position, fit in fits.items():
            place = self.start_s, fit.candidate.start_frame / FRAMES_PER_S, fit.candidate.shift
            is_rough = abs(fit.candidate.shift.tempo - 1) > GRID_TEMPO_REACH
            self.findings.append(Finding(self._source.name, position, field.features(fit), *place, is_rough))

    def _songs(self) -> dict[int, list[int]]:
        ranked = sorted(self.cascade.aligners.items(), key=lambda pair: (-pair[1].candidate.penalised_score, pair[0]))
        starts_s = {position: aligner.candidate.start_frame / FRAMES_PER_S for position, aligner in ranked}
        return self._scope.shared_audio.group(starts_s, budgets.COMPARED if self._is_complete else budgets.LISTED)


class Recording(Source):
    name, basis, lists_five = "recording", Basis(prints=True, peaks=True), True

    @cached_property
    def _attempts(self) -> list[Attempt]:
        return []

    def find(self, traits: ClipTraits) -> Stages:
        for excerpt in self.query.excerpts:
            attempt = self._begin(excerpt)
            for stage in [attempt.complete] if self.scope.exact else attempt.stages_left:
                stage()
                attempt.report()
                yield self._best().findings

    def find_more(self, traits: ClipTraits, hints: Sequence[Finding]) -> Stages:
        yield from self._follow(hints) if self.basis == Recording.basis else ()  # only both tell the kind
        if not self.scope.exact and (traits.is_long or traits.hum < budgets.SURE_HUM):
            ranked = sorted(self._attempts, key=lambda attempt: attempt.standing, reverse=True)
            for attempt in ranked[: budgets.DEEP_EXCERPTS]:
                attempt.complete()
                attempt.report()
                yield self._best().findings

    def _follow(self, hints: Sequence[Finding]) -> Stages:
        """Tries the hinted tracks and shifts. In a long clip, it tries them where the first of them was heard."""
        if len(self.query.excerpts) > 1 and (hints or self._attempts):
            hints = hints or self._best().findings[:1]
            attempt = self._try_at(hints[0].in_clip_s, hints, _PART_S / 2)
            if attempt.findings and attempt.findings[0].features["score"] > PROMISING:  # perhaps only half of it fits
                for side in (-1, 1):
                    self._try_at(attempt.start_s + side * _PART_S / 2, attempt.findings[:1], 1)
        elif hints and self.query.excerpts:
            self._try(self._attempts[0] if self._attempts else self._begin(self.query.excerpts[0]), hints)
        if self._attempts:
            yield self._best().findings

    def _try_at(self, start_s: float, hints: Sequence[Finding], within_s: float) -> Attempt:
        start_s = max(0, min(start_s, self.query.length_s - _PART_S))
        near = (each for each in self._attempts if abs(each.start_s - start_s) < within_s)
        excerpt = slice(round(start_s * RATE_HZ), round((start_s + _PART_S) * RATE_HZ))
        return self._try(next(near, None) or self._begin(excerpt), hints)

    def _try(self, attempt: Attempt, hints: Sequence[Finding]) -> Attempt:
        for hint in hints:
            attempt.cascade.try_near(hint.position, hint.shift)
        attempt.report()
        return attempt

    def _begin(self, excerpt: slice) -> Attempt:
        self._attempts.append(Attempt(self, excerpt))
        return self._attempts[-1]

    def _best(self) -> Attempt:
        return max(self._attempts, key=lambda attempt: attempt.standing)


class Hashprints(Recording):
    name, basis = "hashprint", Basis(prints=True, peaks=False)


class Landmarks(Recording):
    name, basis = "landmark", Basis(prints=False, peaks=True)


class HintedRecording(Recording):
    """Tries only what another source has found, to tell whether the clip is that very recording."""

    lists_five = False

    def find(self, traits: ClipTraits) -> Stages:
        return iter(())

    def find_more(self, traits: ClipTraits, hints: Sequence[Finding]) -> Stages:
        return self._follow(hints)
