"""From marked answers to figures. A share of zero clips is None."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean
from typing import get_args

from index.results import Kind

_CONFIDENCE_EDGES = (0.0, 0.1, 0.5, 0.8, 0.9, 0.99, 1.0)


@dataclass(frozen=True)
class Mark:
    """One method's answer to one clip."""

    method: str
    condition: str
    known: bool  # the music is in the library
    rank: int | None  # of the true track among the five matches, from 1
    says_match: bool
    confidence: float | None  # of the first match, if there is one
    clip_s: float
    elapsed_s: float
    kind: Kind | None = None  # of the first match, unless the verdict is "none"


@dataclass(frozen=True)
class Figures:
    method: str
    condition: str
    known_clips: int
    unknown_clips: int
    top1: float | None
    top5: float | None
    mrr: float | None
    precision: float | None  # of the verdicts "match", on known and unknown clips, those that are right
    recall: float | None  # of the known clips, those that are right and "match"
    f_measure: float | None
    false_accepts: float | None  # of the unknown clips, those given "match"
    real_time_factor: float  # time to search over the clips' length
    kinds: dict[Kind, int]  # how many answers were of each kind; the verdict "none" has no kind


@dataclass(frozen=True)
class Calibration:
    """The first matches whose confidence lies in one range."""

    method: str
    confidence_from: float
    confidence_to: float
    answers: int
    mean_confidence: float
    right: float


def figures_of(method: str, condition: str, marks: Sequence[Mark]) -> Figures:
    known, unknown = [mark for mark in marks if mark.known], [mark for mark in marks if not mark.known]
    precision = _mean(mark.rank == 1 for mark in marks if mark.says_match)
    recall = _mean(mark.rank == 1 and mark.says_match for mark in known)
    return Figures(
        method,
        condition,
        len(known),
        len(unknown),
        top1=_mean(mark.rank == 1 for mark in known),
        top5=_mean(mark.rank is not None for mark in known),
        mrr=_mean(1 / mark.rank if mark.rank else 0 for mark in known),
        precision=precision,
        recall=recall,
        f_measure=2 * precision * recall / (precision + recall) if precision and recall else recall,
        false_accepts=_mean(mark.says_match for mark in unknown),
        real_time_factor=sum(mark.elapsed_s for mark in marks) / sum(mark.clip_s for mark in marks),
        kinds={kind: sum(mark.kind == kind for mark in marks) for kind in get_args(Kind)},
    )


def calibration_of(method: str, marks: Sequence[Mark]) -> list[Calibration]:
    answers = [(mark.confidence, mark.rank == 1) for mark in marks if mark.confidence is not None]
    rows = []
    for low, high in pairwise(_CONFIDENCE_EDGES):
        if within := [answer for answer in answers if low <= answer[0] < high or answer[0] == high == 1]:
            confidences, rights = zip(*within, strict=True)
            rows.append(Calibration(method, low, high, len(within), fmean(confidences), fmean(rights)))
    return rows


def _mean(values: Iterable[float]) -> float | None:
    return fmean(listed) if (listed := list(values)) else None
