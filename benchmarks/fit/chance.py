"""Fits what wrong tracks score by chance: `print_chance` and `peak_chance` in query.py, and the scales in align.py.

    python benchmarks/fit/chance.py DATA RECORDINGS.csv [--every 1]

Each recording is searched without its true track: by prints, by peaks, and by both. The fit brings the mean score of
the cohort (ranks 3 to 10) to 1. That level is defined for about 128 tracks of four minutes, so use such a library.

Only the ratio of a chance level to a scale shows in a score. So the levels are fitted with the current scales, and the
scales with the current levels: take the one set or the other.
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from threadpoolctl import threadpool_limits

from hashprint.fingerprint.params import PEAKS, RATE_HZ
from hashprint.matching.align import _ALONE, _TOGETHER
from hashprint.matching.query import OUTPUT_UNIT, _held, _repeats
from index.engine import Engine
from index.evaluation.recordings import read_recordings
from index.search.budgets import COHORT_TRACKS
from index.search.clip import ClipTraits, Query, read_clip
from index.search.identify import SOURCES, scope_of
from index.search.sources.recording.features import COHORT

_METHODS = ("auto", "hashprint", "landmark")
_HIGH_BIN = 200  # `peak_chance` weighs held notes below and above it apart

Values = NDArray[np.float64]


@dataclass(frozen=True)
class Trial:
    cohort_scores: dict[str, float]  # by method
    chances: dict[str, float]  # the current levels
    held: dict[str, list[float]]  # how long the clip holds its notes: the terms of each level


def trials(data: Path, table: Path, every: int) -> Iterator[Trial]:
    generation = Engine(data).generation()
    if generation.track_count <= COHORT_TRACKS:
        sys.exit(f"The index needs more than {COHORT_TRACKS} tracks.")
    for recording in read_recordings(table, generation.tracks)[::every]:
        query = Query(read_clip(recording.path), RATE_HZ, generation.model)
        wrong = scope_of(generation, "auto", frozenset([recording.truth.id] if recording.truth else []))
        for part in query.excerpts[:1]:
            cohorts, clip = {}, query.prepared(part)
            for method in _METHODS:
                source = SOURCES[method][0](query, wrong)
                *_, findings = *source.find(ClipTraits()), *source.find_more(ClipTraits(), ())
                cohorts[method] = sorted((each.features["score"] for each in findings), reverse=True)[COHORT]
            if all(map(any, cohorts.values())):
                low, high = clip.salience[:, PEAKS.lowest_bin : _HIGH_BIN], clip.salience[:, _HIGH_BIN:]
                outputs = np.divide(clip.outputs(0), OUTPUT_UNIT, dtype=np.float32)
                yield Trial(
                    {method: float(np.mean(scores)) for method, scores in cohorts.items()},
                    {"hashprint": clip.print_chance / np.sqrt(_repeats(outputs)), "landmark": clip.peak_chance},
                    {"hashprint": [_held(outputs)], "landmark": [_held(low), _held(high)]},
                )


def fit_level(held: Values, targets: Values) -> Values:
    """The a, b, ... for which a × (1 + b × held[:, 0] + ...) is nearest to the targets, by a robust loss on ratios."""

    def log_errors(values: Values) -> Values:
        return np.log(values[0] * (1 + held @ values[1:]) / targets)

    return least_squares(log_errors, np.ones(1 + held.shape[1]), bounds=(0, np.inf), loss="soft_l1", f_scale=0.1).x


def report(found: Sequence[Trial]) -> None:
    print(f"{f'{len(found)} clips':22}{'current':>9}{'fitted':>9}")
    scores = {method: np.array([trial.cohort_scores[method] for trial in found]) for method in _METHODS}
    for method, name, terms in (
        ("hashprint", "print_chance", ("base", "held")),
        ("landmark", "peak_chance", ("base", "low", "high")),
    ):
        held, chances = np.array([t.held[method] for t in found]), np.array([t.chances[method] for t in found])
        # The current numbers are read back from the levels that they give.
        current, fitted = fit_level(held, chances), fit_level(held, chances * scores[method])
        for term, before, after in zip(terms, current, fitted, strict=True):
            print(f"{f'{name}, {term}':22}{before:9.2f}{after:9.2f}")
    alone = np.concatenate([scores["hashprint"], scores["landmark"]])
    for name, scale, scaled in (("_TOGETHER", _TOGETHER, scores["auto"]), ("_ALONE", _ALONE, alone)):
        print(f"{name:22}{scale:9.2f}{scale / fit_level(np.zeros((len(scaled), 0)), scaled)[0]:9.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("table", type=Path, metavar="RECORDINGS.csv")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take only every Nth recording")
    options = parser.parse_args()
    threadpool_limits(1)
    if len(found := list(trials(options.data, options.table, options.every))) < 5:
        sys.exit("The fit needs at least 5 recordings with sound.")
    report(found)


if __name__ == "__main__":
    main()
