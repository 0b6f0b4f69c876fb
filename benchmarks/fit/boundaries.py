"""Fits `WEIGHTS` in hashprint/mixes/costs.py and `_LATENESS_S` in boundaries.py, on plain mixes and club mixes.

    python benchmarks/fit/boundaries.py DATA DANCE_DATA [--mixes 24] [--seed 100]

The weights maximise the likelihood of the true boundaries, each to within about a tile, among all ways to cut the mix.
The lateness is the median error in plain mixes before it is subtracted, with the current weights. The default seed
gives other mixes than those that benchmarks/mixes.py and club_mixes.py measure.
"""

import argparse
import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from hashprint.fingerprint.params import RATE_HZ
from hashprint.mixes.boundaries import _LATENESS_S, Guidance, _forbid, _length_prior, find_boundaries
from hashprint.mixes.costs import FORBIDDEN, WEIGHTS, boundary_terms, mirrored, track_terms
from hashprint.mixes.features import describe
from hashprint.mixes.lengths import SHORTEST_S
from hashprint.mixes.tiles import TILE_S, Tiles
from hashprint.mixes.viterbi import Problem
from index.engine import Engine

sys.path.append(str(Path(__file__).parents[1]))
from simulated_club import dance_records, simulate_club
from simulated_mix import crossfade

_TOLERANCE_TILES = 1.5
_LONGEST_TILES = math.ceil(450 / TILE_S)  # no simulated track is longer
_SHRINKAGE = 0.5  # the terms overlap; this keeps them from cancelling each other with large weights

Values = NDArray[Any]


@dataclass(frozen=True)
class Trial:
    """One mix. Its scores are linear in the weights, so each term is computed once."""

    track_terms: Values  # (terms, end, length)
    boundary_terms: Values  # (terms, gaps)
    prior: Values  # (end, length): of the tracks' lengths, or FORBIDDEN
    true_tracks: Values  # FORBIDDEN for a track that runs across a true boundary
    true_gaps: Values  # the log of how near each gap is to one

    def loss(self, weights: Values) -> Values:
        """Minus the log likelihood of the true cut, followed by its gradient."""
        of_tracks, of_gaps = np.split(weights.astype(np.float32), [len(self.track_terms)])
        tracks, curve = np.tensordot(of_tracks, self.track_terms, 1) + self.prior, of_gaps @ self.boundary_terms
        return self._moments(tracks, curve) - self._moments(tracks + self.true_tracks, curve + self.true_gaps)

    def _moments(self, tracks: Values, curve: Values) -> Values:
        """The log evidence, followed by each term's expected sum."""
        before = Problem(tracks, curve[None]).totals(summed=True)[0]
        after = Problem(mirrored(tracks), curve[None, ::-1]).totals(summed=True)[0, ::-1]
        starts = np.arange(len(tracks))[:, None] - np.arange(tracks.shape[1])
        logs = np.where(starts >= 0, before[starts.clip(0)] + tracks + after[:, None] - before[-1], FORBIDDEN)
        chances = np.exp(logs.clip(-30)).astype(np.float32)
        expected = np.tensordot(self.track_terms, chances, 2), self.boundary_terms @ chances.sum(axis=1)
        return np.concatenate([before[-1:], *expected])


def trial_of(tiles: Tiles, starts_s: Sequence[float]) -> Trial:
    gaps, lengths = np.arange(len(tiles) + 1), np.arange(_LONGEST_TILES + 1)
    prior = np.tile(_length_prior(lengths.clip(1) * TILE_S, len(tiles) * TILE_S / len(starts_s)), (len(gaps), 1))
    _forbid(prior, int(SHORTEST_S / TILE_S), [0, len(tiles)])
    past = gaps[:, None] - np.array(starts_s[1:]) / TILE_S
    distances = np.abs(past).min(axis=1)
    distances[[0, -1]] = 0
    since = np.where(past > _TOLERANCE_TILES, past, np.inf).min(axis=1)
    curves = np.stack(list(boundary_terms(tiles).values()), dtype=np.float32)
    curves[:, [0, -1]] = 0
    return Trial(
        np.stack(list(track_terms(tiles, _LONGEST_TILES).values()), dtype=np.float32),
        curves,
        prior,
        np.where(lengths > since[:, None] + _TOLERANCE_TILES, FORBIDDEN, 0).astype(np.float32),
        np.where(distances <= _TOLERANCE_TILES, -(distances**2) / 2, FORBIDDEN).astype(np.float32),
    )


def lateness_s(tiles: Tiles, starts_s: Sequence[float]) -> list[float]:
    """For each true boundary, how long after it the nearest one is found, before the correction."""
    found_s = np.array([each.time_s + _LATENESS_S for each in find_boundaries(tiles, Guidance(len(starts_s)))])
    return [min(found_s - start_s, key=abs) for start_s in starts_s[1:]]


def report(plain: Sequence[tuple[Tiles, list[float]]], club: Sequence[tuple[Tiles, list[float]]]) -> None:
    trials = [trial_of(tiles, [start_s + _LATENESS_S for start_s in starts_s]) for tiles, starts_s in plain]
    trials += [trial_of(*mix) for mix in club]
    count = sum(len(starts_s) - 1 for _, starts_s in (*plain, *club))
    # The terms' sizes differ a hundredfold, so each is fitted in units of how much it varies.
    spreads = [
        [*4 * np.diff(one.track_terms[:, 60:, 50]).std(axis=1), *one.boundary_terms.std(axis=1)] for one in trials
    ]
    units = np.mean(spreads, axis=0)
    units[units == 0] = 1

    def loss(scaled: Values) -> tuple[float, Values]:
        total = np.sum([trial.loss(scaled / units) for trial in trials], axis=0)
        return (total[0] + _SHRINKAGE * scaled @ scaled) / count, (total[1:] / units + 2 * _SHRINKAGE * scaled) / count

    current = np.array(list(WEIGHTS.values()))
    fitted = minimize(loss, current * units, jac=True, method="L-BFGS-B", tol=1e-4)
    print(f"{f'{count} boundaries':28}{'current':>9}{'fitted':>9}")
    for name, before, after in (
        *zip(WEIGHTS, current, fitted.x / units, strict=True),
        ("_LATENESS_S", _LATENESS_S, np.median([late_s for mix in plain for late_s in lateness_s(*mix)])),
        ("log loss for each boundary", loss(current * units)[0], fitted.fun),
    ):
        print(f"{name:28}{before:9.3f}{after:9.3f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("dance_data", type=Path, metavar="DANCE_DATA")
    parser.add_argument(
        "--mixes", type=int, default=24, help="club mixes, each direct and in a hall; half as many plain"
    )
    parser.add_argument("--seed", type=int, default=100)
    options = parser.parse_args()
    if options.mixes < 2:
        parser.error("the fit needs at least two mixes")
    seeds = range(options.seed, options.seed + options.mixes)
    library = Engine(options.data).generation().tracks
    records = dance_records(Engine(options.dance_data).generation().tracks)
    plain = (crossfade(library, 12, seed, RATE_HZ) for seed in seeds[: len(seeds) // 2])
    club = (simulate_club(records, seed) for seed in seeds)
    report(
        [(describe([sound]), starts_s) for sound, _, starts_s in plain],
        [(describe([sound]), mix.starts_s) for mix in club for sound in (mix.direct, mix.hall)],
    )


if __name__ == "__main__":
    main()
