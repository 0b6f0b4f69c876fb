"""Found boundaries against true ones, as in the tables of Scarfe, Koolen and Kalnishkan."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import mean, median

TOLERANCES_S = (60, 30, 20, 10, 5, 3, 1)


@dataclass(frozen=True)
class Accuracy:
    within: dict[int, float]  # the share of true boundaries, by tolerance in seconds
    mean_s: float
    median_s: float


def errors_s(starts_s: Sequence[float], true_starts_s: Sequence[float]) -> list[float]:
    """The seconds from each true boundary to the nearest start found. The first track's start is no boundary."""
    return [min(abs(start_s - true_s) for start_s in starts_s) for true_s in true_starts_s[1:]]


def accuracy(errors: Sequence[float]) -> Accuracy:
    within = {tolerance_s: mean(float(error <= tolerance_s) for error in errors) for tolerance_s in TOLERANCES_S}
    return Accuracy(within, mean(errors), median(errors))
