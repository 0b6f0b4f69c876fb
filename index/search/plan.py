"""Which searches a clip gets, and in what order.

The search for the recording is the quickest, and goes first. Only a clip that it leaves in doubt is listened to: one
voice alone is then searched as a melody, and anything else as a performance.
"""

from dataclasses import replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Samples
from hashprint.features.pitch import PitchTrack, track_pitch
from hashprint.fingerprint.params import RATE_HZ
from hashprint.matching.dtw import ClipPart
from hashprint.methods.melody import Voice, describe_voice, melody_parts
from hashprint.methods.performance import chroma_query
from index.results import Heard
from index.search.alignment import MELODY, PERFORMANCE, AlignedKind, ClipAlignment
from index.search.fusion import Location, Proposal
from index.search.recording import PROFILES, Attempt, begin_attempts, try_quickly, try_thoroughly
from index.search.searcher import OpenIndex

_VERIFIED_TRACKS = 5  # of those that the chroma proposes, for a recording that is shifted beyond the grid
# Chroma that holds no note is mostly talk or noise. Its best guess must not outrank a faint trace of the recording.
_HELD_RANGE, _DOUBT_UNDER_TALK = (0.03, 0.11), 7.0  # from what loud talk stays under to what real performances exceed
_DOUBT_OF_A_HUM = 3.5  # in log odds, where the voice may not be alone
_LEAST_PERFORMANCE_S, _DOUBT_OF_A_MOMENT = 5, 3.0  # a chord or two seldom name a piece, though they fit many
_LONGEST_HUM_S = 90
_LEAST_RECORDING_SCORE = 1.3  # under this, the search for the recording has not found the place


class SearchPlan:
    def __init__(self, generation: OpenIndex, searched: NDArray[np.bool_], samples: Samples, *, exact: bool = False):
        self._generation, self._searched, self._samples, self._exact = generation, searched, samples, exact
        self.clip_s = len(samples) / RATE_HZ
        self.heard: Heard = "music"
        self.attempt: Attempt | None = None
        self.alignments: list[ClipAlignment] = []

    def run(self, method: str, *, quick: bool = False) -> None:
        if method == "melody":
            self._search_melody()
        elif method == "performance":
            self._search_performance()
        else:
            self._search_recording(method, quick)

    def proposals(self) -> list[Proposal]:
        """What the searches that ran have found."""
        scores = self.recording_scores()
        aligned = [each for alignment in self.alignments for each in alignment.proposals(scores)]
        if self.attempt is None:
            return aligned
        placed = (replace(each, locate=partial(self._locate, self.attempt, each)) for each in aligned)
        # Its odds were fitted against all else, and that takes in the alignments' guesses, unless those are strong.
        change = float(np.log1p(min(1, sum(np.exp(min(each.log_odds, 0)) for each in aligned))))
        if self.heard == "talk" and not self.attempt.suggests_recording():  # a voice may glide along a track's tune
            change -= _DOUBT_UNDER_TALK
        return [*(replace(each, log_odds=each.log_odds + change) for each in self.attempt.proposals()), *placed]

    def recording_scores(self) -> dict[int, float]:
        return self.attempt.relative_scores() if self.attempt else {}

    def _search_recording(self, method: str, quick: bool) -> None:
        searcher, model = self._generation.searcher, self._generation.model
        untried = begin_attempts(searcher, model, PROFILES[method], self._searched, self._samples)
        if not (attempts := list(untried) if self._exact else try_quickly(untried)):
            return
        self.attempt = best = attempts[0]
        if quick or (best.has_found_recording() and not best.has_left_grid()):
            return
        if method == "auto" and searcher.has_sequences:
            if self._voice.may_be_alone:
                self._search_melody()
            best.is_solo = self.heard == "hum"
            may_be_band = self.heard == "music" or (self.heard == "hum" and not self._voice.is_surely_alone)
            if may_be_band and (not best.is_settled() or best.has_left_grid()):
                self._search_performance()
                self._try_shifts_from_chroma(best)
            if self.heard == "hum" and not (self._exact or best.suggests_recording()):
                self.attempt = None  # its odds hold for recordings, and a hum would only mislead it
                return
        if self._exact or not best.is_settled():
            self.attempt = try_thoroughly(attempts, exact=self._exact)

    def _search_melody(self) -> None:
        voice = self._voice
        heard: Heard = "talk" if not voice.holds_notes else "hum" if voice.has_enough_notes else "few_notes"
        if voice.is_alone or (self.attempt is None and self._pitch.is_loud.any()):
            self.heard = heard
        if heard == "hum" and (parts := melody_parts(self._pitch)):
            self.alignments.append(self._align(MELODY, parts, doubt=0 if self.heard == "hum" else _DOUBT_OF_A_HUM))

    def _search_performance(self) -> None:
        if (query := chroma_query(self._samples)).parts:
            doubt = float(np.interp(query.held, _HELD_RANGE, (_DOUBT_UNDER_TALK, 0)))
            if self.attempt and self.clip_s < _LEAST_PERFORMANCE_S:
                doubt += _DOUBT_OF_A_MOMENT
            self.alignments.append(self._align(PERFORMANCE, query.parts, query.tuning_semitones, doubt))

    def _try_shifts_from_chroma(self, attempt: Attempt) -> None:
        """Chroma finds a slowed or sped-up edit at any shift, and tells the shift, so no wider grid is needed."""
        alignment = self.alignments[-1] if self.alignments else None
        if alignment is None or alignment.kind is not PERFORMANCE:
            return
        if len(alignment.parts) > 1 and (query := chroma_query(attempt.clip.samples)).parts:
            alignment = self._align(PERFORMANCE, query.parts, query.tuning_semitones)
        for position in alignment.best_tracks(_VERIFIED_TRACKS):
            attempt.cascade.try_near(position, alignment.locate(position).shift)

    def _align(
        self, kind: AlignedKind, parts: list[ClipPart], tuning_semitones: float = 0.0, doubt: float = 0.0
    ) -> ClipAlignment:
        searcher = self._generation.searcher
        return ClipAlignment(
            searcher, kind, parts, self._searched, tuning_semitones=tuning_semitones, doubt=doubt, exact=self._exact
        )

    def _locate(self, attempt: Attempt, aligned: Proposal) -> Location:
        """A faint recording may owe its odds to the chroma. It is still the recording, and is placed as one."""
        is_placed = attempt.relative_scores().get(aligned.position, 0) >= _LEAST_RECORDING_SCORE
        if is_placed and (place := attempt.locate(aligned.position)).kind == "recording":
            return place
        return aligned.locate()

    @cached_property
    def _pitch(self) -> PitchTrack:
        return track_pitch(self._samples[: _LONGEST_HUM_S * RATE_HZ], RATE_HZ)

    @cached_property
    def _voice(self) -> Voice:
        return describe_voice(self._pitch)
