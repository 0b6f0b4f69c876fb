"""What the judge is told of a track that was aligned by its hashprints and peaks.

Scores cannot share a threshold: a clip of held chords agrees well with any track that has those chords. So most
features are divided by the chance level, which is what wrong tracks score for this clip.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import log, sqrt

from hashprint.fingerprint.params import FRAMES_PER_S
from hashprint.matching.align import Fit
from hashprint.matching.shifts import is_played_back
from index.search import budgets

COHORT = slice(2, None)  # from the third on they are wrong tracks, even where a related piece comes second

_USUAL_FRAMES = 128 * 240 * FRAMES_PER_S  # the size of library in which wrong tracks score 1
_FRAMES_A_CHANCE = 6  # a wrong track gets a new chance every third of a second or so
_LEAST_CHANCE = 0.9  # few tracks fit a beep at all, so its cohort says little of the best that may
_USUAL_OFF_PEAK_SHARE = 0.45  # of a wrong track's score
_NEARLY_EQUAL = 5.0  # in tens of standard deviations; other performances seldom agree so well


@dataclass(frozen=True)
class Field:
    """The best distinct songs, best first, and what they were found among."""

    songs: Sequence[Fit]
    frames: int
    excerpts: int  # of the clip, each one more chance for a wrong track
    is_complete: bool  # every stage has run, so the cohort is as strong as it gets
    decoy_score: float | None  # what the reversed clip reaches, in a library that is too small for a cohort

    @cached_property
    def _chance(self) -> tuple[float, float]:
        """The chance level, and the share of a wrong track's score that is left a little off its peak."""
        cohort = self.songs[COHORT]
        total = sum(each.candidate.score for each in cohort)
        growth = sqrt(
            log(max(self.frames / _FRAMES_A_CHANCE, 2)) / log(_USUAL_FRAMES / _FRAMES_A_CHANCE)
        )  # of a maximum
        if self.decoy_score is not None:
            return max(1, self.decoy_score), _USUAL_OFF_PEAK_SHARE
        if not self.is_complete or not total:
            return max(1, growth, total / max(len(cohort), 1)), _USUAL_OFF_PEAK_SHARE
        level = max(_LEAST_CHANCE, total / len(cohort) / min(growth, 1))
        return level, sum(each.off_peak_score for each in cohort) / total

    def standing(self) -> float:
        """The best song's score over the chance level, less a penalty for its shift."""
        return self.songs[0].candidate.penalised_score / self._chance[0] if self.songs else 0.0

    def features(self, fit: Fit) -> dict[str, float]:
        found, (level, off_peak_share), log_size = fit.candidate, self._chance, log(self.frames / _USUAL_FRAMES)
        # In tens of standard deviations, and as if the clip lasted at least the usual time.
        unit = max(1, sqrt(budgets.USUAL_CLIP_S * FRAMES_PER_S / fit.clip_frames)) / 10
        prints, peaks = fit.print_chance * unit, fit.peak_chance * unit
        nearly_equal = max(0, fit.prints * prints - _NEARLY_EQUAL) * is_played_back(found.shift)
        return {
            "score": found.score,
            "over_chance": found.score / level,
            "excess": min(max(found.score / level - 1, 0), 1),
            "lead": max(0, found.score - (self.songs[1].candidate.score if self.songs[1:] else level)) / level,
            "sharpness": (off_peak_share * found.score - fit.off_peak_score) / level,
            "prints": fit.prints * prints,
            "peaks": fit.peaks * peaks,
            "prints_lost_late": (fit.prints - fit.late_prints) * prints,
            "peaks_lost_late": (fit.peaks - fit.late_peaks) * peaks,
            "share_lost_detuned": (fit.peaks - fit.detuned_peaks) / max(found.score, 1 / 2),
            "nearly_equal": nearly_equal,
            "shift_penalty": found.shift_penalty,
            "is_shifted": found.shift_penalty > 0,
            "is_transposed": abs(found.shift.pitch_semitones) > 0 and not is_played_back(found.shift),
            "held_notes": log(max(fit.peak_chance, 1)),
            "peak_share": fit.peaks / (fit.prints + fit.peaks or 1),
            "log_chance": log(level),
            "is_early": not self.is_complete,
            "is_first": fit is self.songs[0],
            "lacks_rivals": not self.is_complete and len(self.songs) < budgets.LISTED,
            "log_excerpts": log(self.excerpts),
            "has_decoy": self.decoy_score is not None,
            "log_smaller": min(max(log_size, -log(128)), 0),
            "log_larger": max(log_size, 0),
        }
