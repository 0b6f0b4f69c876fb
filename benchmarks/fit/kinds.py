"""Fits the weights that tell a clip of the very recording from another performance of the piece.

    python benchmarks/fit/kinds.py --recordings DATA RECORDINGS.csv --performances DATA RECORDINGS.csv

Both may be repeated. Each clip is aligned with its true track alone, and counts if the search would have found it.
"""

import argparse
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from hashprint.matching.align import RECORDING_WEIGHTS
from index.engine import Engine
from index.evaluation.recordings import read_recordings
from index.search.identify import read_clip
from index.search.recording import PROFILES, begin_attempts, try_quickly

LEAST_SCORE = 1.4
RECORDING_WEIGHT = 3  # to call a recording a cover is the worse mistake


def evidence_of(data: Path, table: Path) -> list[tuple[str, NDArray[np.float64]]]:
    generation, found = Engine(data).generation(), []
    searcher = generation.searcher
    for recording in read_recordings(table, generation.tracks):
        if recording.truth:
            is_true, samples = searcher.ids == recording.truth.id, read_clip(recording.path)
            attempts = try_quickly(begin_attempts(searcher, generation.model, PROFILES["auto"], is_true, samples))
            aligners = attempts[0].cascade.aligners.values()
            found += [
                (recording.condition, each.recording_evidence())
                for each in aligners
                if each.candidate.score > LEAST_SCORE
            ]
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    for name in ("--recordings", "--performances"):
        parser.add_argument(name, type=Path, nargs=2, action="append", required=True, metavar=("DATA", "CSV"))
    options = parser.parse_args()
    kinds = ((True, options.recordings), (False, options.performances))
    rows = [(is_same, *row) for is_same, pairs in kinds for pair in pairs for row in evidence_of(*pair)]
    is_same, conditions, evidence = map(np.array, zip(*rows, strict=True))

    def loss(weights: NDArray[np.float64]) -> float:
        losses = np.logaddexp(0, np.where(is_same, -1, 1) * (evidence @ weights))
        return np.average(losses, weights=np.where(is_same, RECORDING_WEIGHT, 1)) + 2e-5 * weights @ weights

    for name, weights in (("today", RECORDING_WEIGHTS), ("fitted", minimize(loss, RECORDING_WEIGHTS).x.round(1))):
        print(name, tuple(map(float, weights)), "called the recording:")
        for condition in np.unique(conditions):
            called = evidence[conditions == condition] @ weights > 0
            print(f"  {condition:12} {called.mean():4.0%} of {len(called)}")


if __name__ == "__main__":
    main()
