"""Checks that confidences mean what they say, in libraries of several sizes, and fits the `VerdictWeights` again.

    python benchmarks/fit/verdict.py DATA RECORDINGS.csv [DATA RECORDINGS.csv ...] [--method auto] [--every 1]

The table names recordings and their true tracks, as for `hashprint evaluate --recordings`. Each recording is searched
in the whole library or in 1, 3 or 10 of its tracks, with or without its true track. Each method has its own weights, in
`PROFILES` in index/search/recording.py.
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass, fields, replace
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

from index.engine import Engine
from index.evaluation.recordings import read_recordings
from index.search.identify import read_clip
from index.search.recording import PROFILES, Profile, begin_attempts, best_attempt
from index.search.verdict import Ranking, VerdictWeights, confidences

_SMALL_SIZES = (1, 3, 10)
_STEEPEST = 18  # a few thousand trials hold too few near misses to limit it
_MISLABELLED = 0.03  # limits the pull of one trial: a held-out track's relative counts as wrong, and is hardly so


@dataclass(frozen=True)
class Trial:
    ranking: Ranking
    right: int | None  # the true track's place in the ranking
    is_known: bool


def trials(data: Path, table: Path, profile: Profile, every: int) -> Iterator[Trial]:
    generation = Engine(data).generation()
    searcher, rng = generation.searcher, np.random.default_rng(0)
    for number, recording in enumerate(read_recordings(table, generation.tracks)[::every]):
        samples = read_clip(recording.path)
        is_true = searcher.ids == (recording.truth.id if recording.truth else None)
        others = np.flatnonzero((searcher.ids >= 0) & ~is_true)
        few = np.isin(np.arange(len(is_true)), rng.permutation(others)[: _SMALL_SIZES[number % 3]])
        with_true = few | is_true
        with_true[few.argmax()] = False
        whole = (searcher.ids >= 0) & ~(is_true & (number % 4 == 0))
        for searched in (whole, with_true if number % 2 and is_true.any() else few):
            if attempts := list(begin_attempts(searcher, generation.model, profile, searched, samples)):
                positions, ranking = best_attempt(attempts).ranking()
                right = next((rank for rank, position in enumerate(positions) if is_true[position]), None)
                yield Trial(ranking, right, bool((is_true & searched).any()))


def log_loss(found: Sequence[Trial], weights: VerdictWeights, floor: float = _MISLABELLED) -> float:
    """Minus the summed log confidence in the true answers."""
    total = 0.0
    for trial in found:
        shares = confidences(trial.ranking, weights)
        total -= np.log(1 - shares.sum() + _MISLABELLED if trial.right is None else shares[trial.right] + floor)
    return total


def fit(found: Sequence[Trial], today: VerdictWeights) -> VerdictWeights:
    """`cohort_share` may not fall: it guards collections whose tracks are more alike than those that are fitted on."""
    limits = {"cohort_share": (today.cohort_share, 1), "tail_share": (today.tail_share, today.tail_share)}
    limits["slope"] = 0, _STEEPEST
    bounds = [limits.get(field.name, (0, None)) for field in fields(today)]
    values = minimize(lambda values: log_loss(found, VerdictWeights(*values)), astuple(today), bounds=bounds).x
    fitted = VerdictWeights(*values.round(2).tolist())
    # The usual floor hides the tail.
    tails = (replace(fitted, tail_share=tenths / 10) for tenths in range(1, 11))
    return min(tails, key=lambda weights: log_loss(found, weights, floor=1e-3))


def report(found: Sequence[Trial], weights: VerdictWeights) -> None:
    print(f"{weights}: log loss {log_loss(found, weights):.0f}")
    shares = [confidences(trial.ranking, weights) for trial in found]
    best = np.array([each.max() for each in shares])
    right = np.array([each.argmax() == trial.right for each, trial in zip(shares, found, strict=True)])
    sizes, known = np.array([(min(trial.ranking.tracks, 99), trial.is_known) for trial in found]).T
    for size in np.unique(sizes):
        sure, ours, foreign = best >= 0.9, (sizes == size) & (known == 1), (sizes == size) & (known == 0)
        print(
            f"  {size if size < 99 else 'all':>4} tracks: right and sure {(sure & right)[ours].mean():6.1%} of "
            f"{ours.sum()} known, sure {sure[foreign].mean():5.1%} of {foreign.sum()} unknown"
        )
    for low, high in ((0.1, 0.4), (0.4, 0.7), (0.7, 0.9), (0.9, 0.99), (0.99, 1.0)):
        if (within := (best > low) & (best <= high)).any():
            print(f"  confidence {best[within].mean():.2f}: right {right[within].mean():.2f} of {within.sum()}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("pairs", nargs="+", type=Path, metavar="DATA RECORDINGS.csv")
    parser.add_argument("--method", choices=PROFILES, default="auto")
    parser.add_argument("--every", type=int, default=1, help="take only every n-th recording")
    options = parser.parse_args()
    if len(options.pairs) % 2:
        parser.error("give a table after each data folder")
    threadpool_limits(1)
    profile, pairs = PROFILES[options.method], zip(options.pairs[::2], options.pairs[1::2], strict=True)
    found = [
        trial
        for data, table in pairs
        for trial in trials(data, table, profile, options.every)
        if trial.ranking.candidates
    ]
    report(found, profile.weights)
    report(found, fit(found, profile.weights))


if __name__ == "__main__":
    main()
