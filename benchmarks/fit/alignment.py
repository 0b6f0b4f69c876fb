"""Fits the weights of the searches for a performance and for a melody, and shows how well they then do.

    python benchmarks/fit/alignment.py DATA RECORDINGS.csv [DATA RECORDINGS.csv]... [--cache FOLDER]

Give tables of other performances, of hums, and of what must not be taken for either: faint recordings, unknown music
and talk. Each clip is searched once. It then counts in its whole library and in a few tracks of it, with and without
its true track, so that the hardest negatives, such as another song on the same chords, are always among them.
"""

import argparse
import pickle
from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize
from scipy.special import logsumexp

from hashprint.fingerprint.traits import usual_scores
from hashprint.matching.path_checks import CHECKS
from index.engine import Engine
from index.evaluation.recordings import read_recordings
from index.results import MATCH_CONFIDENCE, POSSIBLE_CONFIDENCE
from index.search.alignment import (
    MELODY,
    PERFORMANCE,
    PROPOSED_TRACKS,
    AlignedKind,
    evidence,
    track_scores,
)
from index.search.identify import read_clip
from index.search.plan import SearchPlan

Floats = NDArray[np.float64]

SMALL_LIBRARIES = (1, 3, 10)
SMALL_WEIGHT = 0.1  # of each, against the whole library
# Of trials without the true track. People mostly ask about music that is in the collection, unless that is tiny.
HELD_OUT_WEIGHTS, SMALL_HELD_OUT_WEIGHT = {"performance": 0.15, "melody": 0.4}, 0.5
ABSENT = -30.0  # log odds
SHRINKAGE = 4e-5


@dataclass(frozen=True)
class Searched:
    """Each array has a row for every track that was aligned."""

    kind: str
    condition: str
    scores: NDArray[np.float32]  # (parts, tracks, keys)
    traits: NDArray[np.float32]
    is_true: NDArray[np.bool_]
    checks: Floats  # NaN but for the best tracks, the true one and the `drawn`
    drawn: NDArray[np.intp]  # wrong tracks for the small libraries
    as_recordings: Floats
    recording_odds: Floats
    length_s: float


def search_table(data: Path, table: Path) -> list[Searched]:
    generation, found = Engine(data).generation(), []
    searcher, rng = generation.searcher, np.random.default_rng(0)
    for recording in read_recordings(table, generation.tracks):
        plan = SearchPlan(generation, searcher.ids >= 0, read_clip(recording.path))
        plan.run("auto")
        as_recordings, odds = plan.recording_scores(), plan.attempt.log_odds() if plan.attempt else {}
        for alignment in (each for each in plan.alignments if each.doubt < 1):  # the others hardly count
            at = alignment.positions
            is_true = searcher.ids[at] == (recording.truth.id if recording.truth else None)
            drawn, checks = (
                rng.permutation(np.flatnonzero(~is_true))[: max(SMALL_LIBRARIES)],
                np.full((len(at), CHECKS), np.nan),
            )
            for row in {
                *np.searchsorted(at, alignment.best_tracks(PROPOSED_TRACKS + 2)),
                *np.flatnonzero(is_true),
                *drawn,
            }:
                checks[row] = alignment.check(at[row])
            found.append(
                Searched(
                    alignment.kind.kind,
                    recording.condition,
                    alignment.raw_scores.max(axis=3),
                    searcher.column(f"{alignment.kind.prints}_traits", at),
                    is_true,
                    checks,
                    drawn,
                    np.array([as_recordings.get(position, 0) for position in at]),
                    np.array([odds.get(position, ABSENT) for position in at]),
                    alignment.length_s,
                )
            )
    return found


def fit_traits(clips: list[Searched]) -> tuple[float, ...]:
    """By least squares on the wrong tracks' log scores, less each clip's mean."""
    traits = [clip.traits[~clip.is_true] for clip in clips]
    logs = [np.log(clip.scores.max(axis=2).mean(axis=0)[~clip.is_true].clip(0.02)) for clip in clips]
    weighed = [
        np.concatenate([(each - each.mean(axis=0)) / len(each) ** 0.5 for each in some]) for some in (traits, logs)
    ]
    weights = np.linalg.lstsq(weighed[0], weighed[1], rcond=None)[0]
    return tuple(
        np.r_[-np.median([np.median(each @ weights) for each in traits]), weights].astype(float).round(3).tolist()
    )


def trial(clip: Searched, kind: AlignedKind, among: NDArray[np.intp]) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """The evidence, the odds as recordings and the truth of the proposed tracks, padded to one length."""
    scores = clip.scores[:, among] / usual_scores(clip.traits[among], kind.trait_weights)[:, None]
    order = np.argsort(-track_scores(scores))
    best = order[np.isfinite(clip.checks[among[order], 0])][:PROPOSED_TRACKS]
    rows = among[best]
    columns = evidence(scores, best, clip.checks[rows], clip.as_recordings[rows], clip.length_s, len(among))
    others = np.setdiff1d(among, rows)
    rows = np.r_[rows, others[np.argsort(-clip.recording_odds[others])]][: 2 * PROPOSED_TRACKS]
    columns = np.pad(columns, ((0, 2 * PROPOSED_TRACKS - len(best)), (0, 0)), constant_values=np.nan)
    padding = (0, 2 * PROPOSED_TRACKS - len(rows))
    return (
        columns,
        np.pad(clip.recording_odds[rows], padding, constant_values=ABSENT),
        np.pad(clip.is_true[rows], padding),
    )


def fit_odds(clips: list[Searched], kind: AlignedKind) -> tuple[float, ...]:
    """By maximum likelihood of the true track, or of "none of them". Prints how the trials then come out."""
    trials, labels = [], []
    for clip in clips:
        true = np.flatnonzero(clip.is_true)
        for size in (len(clip.is_true), *SMALL_LIBRARIES):
            is_whole = size == len(clip.is_true)
            others = np.flatnonzero(~clip.is_true) if is_whole else clip.drawn
            for among in [np.r_[true, others][:size], others[:size]][: 1 + len(true)]:
                trials.append(trial(clip, kind, among))
                labels.append((clip.condition if is_whole else f"{size} tracks", bool(clip.is_true[among].any())))
    columns, as_recordings, is_true = (np.array(each) for each in zip(*trials, strict=True))
    is_small, is_in = np.array([(name.endswith(" tracks"), is_in) for name, is_in in labels]).T
    counts = np.where(
        is_small, np.where(is_in, SMALL_WEIGHT, SMALL_HELD_OUT_WEIGHT), np.where(is_in, 1, HELD_OUT_WEIGHTS[kind.kind])
    )

    def log_confidences(weights: Floats) -> Floats:
        """The last column is "none of them"."""
        odds = np.logaddexp(np.nan_to_num(columns @ weights, nan=ABSENT), as_recordings)
        odds = np.pad(odds, ((0, 0), (0, 1)))
        return odds - logsumexp(odds, axis=1, keepdims=True)

    def loss(weights: Floats) -> float:
        of_truth = log_confidences(weights)[np.column_stack([is_true, ~is_true.any(axis=1)])]
        return -np.average(np.logaddexp(of_truth, -7), weights=counts) + SHRINKAGE * np.sum(weights**2)

    weights = minimize(loss, kind.odds_weights, method="L-BFGS-B").x.round(2)
    confidences = np.exp(log_confidences(weights)[:, :-1])
    sureness, is_right = confidences.max(axis=1), is_true[np.arange(len(is_true)), confidences.argmax(axis=1)]
    is_sure, marks = sureness >= MATCH_CONFIDENCE, defaultdict(list)
    for label, right, sure, possible in zip(labels, is_right, is_sure, sureness >= POSSIBLE_CONFIDENCE, strict=True):
        marks[label].append((right, right and sure, sure and not right, possible))
    print(f"{kind.kind}: percent first, right and sure, wrong and sure, at least possible")
    for (name, is_there), rows in sorted(marks.items()):
        print(f"  {name:12} {'in' if is_there else 'out':3} {len(rows):5}", np.round(100 * np.mean(rows, axis=0), 1))
    tenths = np.minimum(sureness * 10, 9).astype(int)
    print("  right, by tenth of confidence:", *(f"{is_right[tenths == each].mean():.0%}" for each in np.unique(tenths)))
    return tuple(weights.tolist())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("pairs", type=Path, nargs="+", metavar="DATA RECORDINGS.csv")
    parser.add_argument("--cache", type=Path, help="keeps each table's searches, to fit again without them")
    options, clips = parser.parse_args(), list[Searched]()
    for data, table in zip(options.pairs[::2], options.pairs[1::2], strict=True):
        kept = options.cache and options.cache / f"{table.parent.name}-{table.stem}.pickle"
        found = pickle.loads(kept.read_bytes()) if kept and kept.exists() else search_table(data, table)
        if kept:
            kept.write_bytes(pickle.dumps(found))
        clips += found
    for today in (PERFORMANCE, MELODY):
        if own := [clip for clip in clips if clip.kind == today.kind]:
            fitted = replace(today, trait_weights=fit_traits(own))
            print(f"today:  {today}\nfitted: {replace(fitted, odds_weights=fit_odds(own, fitted))}")


if __name__ == "__main__":
    main()
