"""Fits `CostWeights` in hashprint/mixes/costs.py and `_LATENESS_S` in boundaries.py, on mixes of an index's tracks.

    python benchmarks/fit/mixes.py DATA [--mixes 12] [--tracks 12] [--seed 100]

The weights maximise the likelihood of the true boundaries, each to within one tile, among all ways to cut the mix.
The lateness is the median error of the boundaries before it is subtracted, with the current weights. The default seed
gives other mixes than those that benchmarks/mixes.py measures. The terms overlap, so a few mixes do not settle them.
"""

import argparse
import math
import sys
import tempfile
from collections.abc import Sequence
from dataclasses import asdict, astuple, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from hashprint.audio.decode import stream
from hashprint.fingerprint.params import RATE_HZ
from hashprint.mixes.boundaries import _LATENESS_S, Guidance, _forbid, _length_prior, find_boundaries
from hashprint.mixes.costs import FORBIDDEN, CostWeights, boundary_scores, track_scores
from hashprint.mixes.features import describe
from hashprint.mixes.lengths import LONGEST_S, SHORTEST_S
from hashprint.mixes.tiles import TILE_S, Tiles
from hashprint.mixes.viterbi import Problem, log_evidence
from index.engine import Engine

sys.path.append(str(Path(__file__).parents[1]))
from simulated_mix import simulate

_TOLERANCE_TILES = 1

Values = NDArray[Any]  # float64, which `Problem` takes too: float32 is too coarse for a numerical gradient


@dataclass(frozen=True)
class Trial:
    """One mix. Its scores are linear in the weights, so each weight's term is computed once."""

    track_terms: Values  # (end, length, weights)
    boundary_terms: Values  # (gaps, weights)
    prior: Values  # (end, length): of the tracks' lengths, or FORBIDDEN
    truth: Values  # (finished tracks, gaps): 0 where the true cut may pass, else FORBIDDEN

    def log_likelihood(self, weights: Values) -> float:
        tracks, curve = self.track_terms @ weights + self.prior, self.boundary_terms @ weights
        return log_evidence(Problem(tracks, curve + self.truth)) - log_evidence(Problem(tracks, curve[None]))


def trial_of(tiles: Tiles, starts_s: Sequence[float]) -> Trial:
    longest_tiles = min(math.ceil(LONGEST_S / TILE_S), len(tiles))
    units = [CostWeights(*row) for row in np.eye(len(astuple(CostWeights()))).tolist()]
    lengths_s = np.arange(longest_tiles + 1).clip(1) * TILE_S
    prior = np.tile(_length_prior(lengths_s, len(tiles) * TILE_S / len(starts_s)), (len(tiles) + 1, 1))
    _forbid(prior, int(SHORTEST_S / TILE_S), [0, len(tiles)])
    true_gaps = np.rint([0, *((start_s + _LATENESS_S) / TILE_S for start_s in starts_s[1:]), len(tiles)])
    return Trial(
        np.stack([track_scores(tiles, longest_tiles, unit) for unit in units], axis=-1, dtype=float),
        np.stack([boundary_scores(tiles, unit) for unit in units], axis=-1, dtype=float),
        prior.astype(float),
        np.where(np.abs(np.arange(len(tiles) + 1) - true_gaps[:, None]) <= _TOLERANCE_TILES, 0, FORBIDDEN),
    )


def lateness_s(tiles: Tiles, starts_s: Sequence[float]) -> list[float]:
    """For each true boundary, how long after it the nearest one is found, before the correction."""
    found_s = np.array([each.time_s + _LATENESS_S for each in find_boundaries(tiles, Guidance(len(starts_s)))])
    return [min(found_s - start_s, key=abs) for start_s in starts_s[1:]]


def report(trials: Sequence[Trial], late_s: Sequence[float]) -> None:
    def loss(weights: Values) -> float:
        return -sum(trial.log_likelihood(weights) for trial in trials) / len(late_s)

    current = np.array(astuple(CostWeights()))
    # In multiples of the current weights, whose sizes differ a hundredfold.
    factors = minimize(lambda x: loss(x * current), np.ones(len(current)), method="L-BFGS-B", tol=1e-4).x
    print(f"{f'{len(late_s)} boundaries':28}{'current':>9}{'fitted':>9}")
    for name, before, after in (
        *zip(asdict(CostWeights()), current, factors * current, strict=True),
        ("_LATENESS_S", _LATENESS_S, np.median(late_s)),
        ("log loss for each boundary", loss(current), loss(factors * current)),
    ):
        print(f"{name:28}{before:9.3f}{after:9.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--mixes", type=int, default=12)
    parser.add_argument("--tracks", type=int, default=12, help="in each mix")
    parser.add_argument("--seed", type=int, default=100)
    options = parser.parse_args()
    if options.mixes < 1 or options.tracks < 2:
        parser.error("the fit needs at least one mix of two tracks")
    library, trials, late_s = Engine(options.data).generation().tracks, [], []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(options.seed, options.seed + options.mixes):
            mix = simulate(Path(folder, "mix.mp3"), library, options.tracks, seed)
            tiles = describe(stream(mix.path, RATE_HZ))
            trials.append(trial_of(tiles, mix.starts_s))
            late_s += lateness_s(tiles, mix.starts_s)
    report(trials, late_s)


if __name__ == "__main__":
    main()
