"""Fits the `ConfidenceWeights` of the methods that keep prints of their own.

    python benchmarks/fit/methods.py DATA RECORDINGS.csv [--method mfcc] [--every 1]

Each recording is cut to between 1.5 and 10 s and ranked in libraries of several sizes, with and without its true track.
A logistic regression predicts whether the nearest track is right; a weight that is 0 in the code stays 0. The bias is
then lowered until unknown music is a "match" at most once in a hundred. Missing prints are made, and kept in DATA.
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from dataclasses import asdict, astuple, dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import expit, logit
from threadpoolctl import threadpool_limits

from hashprint.methods.base import ConfidenceWeights, Matcher
from hashprint.methods.confidence import decoy_distance, evidence
from hashprint.methods.registry import check_method, extra_print
from hashprint.methods.stretches import loudest_stretches
from index.engine import Engine
from index.evaluation.recordings import Recording, read_recordings
from index.results import MATCH_CONFIDENCE, is_same_song
from index.search.by_method import stored_prints
from index.search.identify import read_opening
from index.search.searcher import OpenIndex

_METHODS = ("entropy", "entropy-rest", "mfcc", "codebook", "codebook-raw")
_LENGTHS_S = (1.5, 3, 5, 10, 10)
_LIBRARY_SIZES = (1, 3, 10, 32, 128)
_FALSE_MATCH_SHARE = 0.01
_RIDGE = 1e-3  # keeps the weights finite where a small sample has no overlap of right and wrong

Values = NDArray[np.float64]


@dataclass(frozen=True)
class Trial:
    evidence: Values  # (weights,), of the nearest track
    is_right: bool
    is_known: bool


def trials(generation: OpenIndex, recordings: Sequence[Recording], method: str) -> Iterator[Trial]:
    prints, stored, rng = extra_print(method), stored_prints(generation, method), np.random.default_rng(0)
    matcher: Matcher = prints.load()
    rows = list(stored.values())
    for recording in recordings:
        samples = read_opening(recording.path, prints.rate_hz)[: round(rng.choice(_LENGTHS_S) * prints.rate_hz)]
        is_true = np.array([bool(recording.truth and is_same_song(track, recording.truth)) for track in stored])
        for _, clip in loudest_stretches(samples, prints.rate_hz)[:1]:
            if (clip_s := len(clip) / prints.rate_hz) < matcher.shortest_s:
                continue
            scores, decoys = matcher.compare(clip, rows), dict[int, float]()
            for library in libraries(is_true, rng):
                order = library[np.argsort(scores.distances[library])]
                if (nearest := int(order[0])) not in decoys:
                    decoys[nearest] = decoy_distance(matcher, clip, rows[nearest])
                terms = evidence(scores, order[:5], decoys[nearest], clip_s, len(library))[0]
                yield Trial(terms, bool(is_true[nearest]), bool(is_true[library].any()))


def libraries(is_true: NDArray[np.bool_], rng: np.random.Generator) -> Iterator[NDArray[np.intp]]:
    """The positions of the tracks in a random library of each size: without the true track, then with it."""
    others = rng.permutation(np.flatnonzero(~is_true))
    for size in sorted({min(size, len(others)) for size in _LIBRARY_SIZES} - {0}):
        yield others[:size]
        if is_true.any():
            yield np.append(others[: size - 1], is_true.argmax())


def fit(terms: Values, right: NDArray[np.bool_], known: NDArray[np.bool_], current: Values) -> Values:
    """The weights in the order of `ConfidenceWeights`, with the bias lowered."""
    used = terms * (current != 0)

    def loss_and_gradient(weights: Values) -> tuple[float, Values]:
        odds = used @ weights
        loss = (np.logaddexp(0, odds) - right * odds).sum() + _RIDGE * weights @ weights
        return loss, used.T @ (expit(odds) - right) + 2 * _RIDGE * weights

    weights = minimize(loss_and_gradient, np.zeros(len(current)), jac=True, method="BFGS").x
    weights[0] -= max(0, np.quantile(used[~known] @ weights, 1 - _FALSE_MATCH_SHARE) - logit(MATCH_CONFIDENCE))
    return weights


def report(method: str, found: Sequence[Trial], weights: ConfidenceWeights) -> None:
    terms = np.array([trial.evidence for trial in found])
    right, known = np.array([trial.is_right for trial in found]), np.array([trial.is_known for trial in found])
    if not right.any() or known.all():
        sys.exit(f"{method} needs right answers and unknown clips to fit. Give more recordings or more tracks.")
    current = np.array(astuple(weights), float)
    fitted = fit(terms, right, known, current)
    print(f"\n{f'{method}, {len(found)} rankings':32}{'current':>9}{'fitted':>9}")
    for name, before, after in zip(asdict(weights), current, fitted, strict=True):
        print(f"{name:32}{before:9.1f}{after:9.1f}")
    matches = [expit(terms @ values) >= MATCH_CONFIDENCE for values in (current, fitted)]
    print(f"{'known: right and a match':32}", *(f"{(match & right)[known].mean():9.1%}" for match in matches), sep="")
    print(f"{'unknown: a match':32}", *(f"{match[~known].mean():9.1%}" for match in matches), sep="", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("table", type=Path, metavar="RECORDINGS.csv")
    parser.add_argument("--method", action="append", help=f"may be repeated; by default {', '.join(_METHODS)}")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take only every Nth recording")
    options = parser.parse_args()
    threadpool_limits(1)
    engine, methods = Engine(options.data), [check_method(method) for method in options.method or _METHODS]
    engine.ensure_prints(methods)
    generation = engine.generation()
    recordings = read_recordings(options.table, generation.tracks)[:: options.every]
    for method in methods:
        report(method, list(trials(generation, recordings, method)), extra_print(method).load().weights)


if __name__ == "__main__":
    main()
