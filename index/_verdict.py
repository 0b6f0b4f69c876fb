"""From the candidates' scores to confidences and a verdict."""

from collections.abc import Sequence

import numpy as np

from hashprint._overlay import Fit
from index._answer import Verdict


def is_beyond_doubt(fits: Sequence[Fit]) -> bool:
    return bool(fits) and fits[0].strength > 16


def confidences(fits: Sequence[Fit]) -> list[float]:
    odds = np.exp(np.array([0, *(min(fit.strength, 60) - 7 for fit in fits)]))
    return (odds / odds.sum())[1:].tolist()


def verdict_of(confidence: float) -> Verdict:
    return "match" if confidence >= 0.9 else "possible" if confidence >= 0.5 else "none"
