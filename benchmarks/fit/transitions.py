"""Fits `WEIGHTS` in index/mixes/transitions.py, on club mixes of an index's dance tracks, direct and in a hall.

    python benchmarks/fit/transitions.py DANCE_DATA [--mixes 16] [--seed 100] [--plain DATA]

The weights maximise the likelihood of the true takeovers. For the second column, either track is hidden in turn.
`--plain` also fits `MIDDLE`, on plain crossfades of that index's tracks.
The default seed gives other mixes than those that benchmarks/club_mixes.py measures.
"""

import argparse
import sys
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize

from hashprint.fingerprint.params import RATE_HZ
from hashprint.mixes.features import describe
from hashprint.mixes.lengths import SHORTEST_S
from hashprint.mixes.options import MixRequest
from hashprint.mixes.tiles import Tiles
from index.engine import Engine
from index.mixes.presence import Presence, main_tracks
from index.mixes.tracklist import _recognised
from index.mixes.transitions import MIDDLE, WEIGHTS, Transition, sound_changes

sys.path.append(str(Path(__file__).parents[1]))
from simulated_club import dance_records, lacking, simulate_club
from simulated_mix import crossfade

_TOLERANCE_S = 3.0
_SHRINKAGE = 0.1

Example = tuple[Transition, float]  # with the true time


def examples(
    tiles: Tiles, heard: Sequence[Presence], ids: Sequence[int], starts_s: Sequence[float]
) -> Iterator[Example]:
    found = main_tracks(heard, SHORTEST_S)
    changes = sound_changes(tiles, found)
    plays = [[one for one in found if one.play.track.id == each] for each in ids]
    for (before, after), start_s in zip(pairwise(plays), starts_s[1:], strict=True):
        outgoing, incoming = before[0] if len(before) == 1 else None, after[0] if len(after) == 1 else None
        pairs = [(outgoing, None), (None, incoming), *([(outgoing, incoming)] if outgoing and incoming else [])]
        transitions = [Transition(*pair, changes) for pair in pairs if any(pair)]
        yield from ((one, start_s) for one in transitions if one.times_s[0] <= start_s <= one.times_s[-1])


def report(found: Sequence[Example]) -> None:
    for column, name in enumerate(("both known", "one known")):
        chosen = [(one, true_s) for one, true_s in found if (None in (one.outgoing, one.incoming)) == column]
        _report_column(name, np.array([pair[column] for pair in WEIGHTS.values()]), chosen)


def _report_column(name: str, current: NDArray[np.float64], found: Sequence[Example]) -> None:
    terms = [np.stack(list(one.terms().values()), axis=1) for one, _ in found]
    nearness = [-(((one.times_s - true_s) / _TOLERANCE_S) ** 2) / 2 for one, true_s in found]

    log_sum = np.logaddexp.reduce

    def loss(weights: NDArray[np.float64]) -> float:
        scores = (rows @ weights for rows in terms)
        total = sum(log_sum(each) - log_sum(each + near) for each, near in zip(scores, nearness, strict=True))
        return float(total + _SHRINKAGE * weights @ weights) / len(found)

    fitted = minimize(loss, current, method="L-BFGS-B", bounds=[(0, None)] * len(current), tol=1e-4)
    print(f"{f'{name}: {len(found)} transitions':34}{'current':>9}{'fitted':>9}")
    for key, before, after in (*zip(WEIGHTS, current, fitted.x, strict=True), ("log loss", loss(current), fitted.fun)):
        print(f"{key:34}{before:9.2f}{after:9.2f}")


def report_middle(data: Path, seeds: range) -> None:
    generation, places = Engine(data).generation(), []
    for seed in seeds:
        sound, tracks, starts_s = crossfade(generation.tracks, 9, seed, RATE_HZ)
        heard = _recognised(generation, MixRequest(), np.array_split(sound, 30))
        for one, true_s in examples(describe([sound]), heard, [track.id for track in tracks], starts_s):
            if one.outgoing and one.incoming and np.ptp(one.plain_fade_s) > 1:
                places.append((true_s - one.plain_fade_s[0]) / np.ptp(one.plain_fade_s))
    print(f"{f'MIDDLE: {len(places)} transitions':34}{MIDDLE:9.2f}{np.median(places):9.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DANCE_DATA")
    parser.add_argument("--mixes", type=int, default=16)
    parser.add_argument("--seed", type=int, default=100)
    parser.add_argument("--plain", type=Path, metavar="DATA")
    options = parser.parse_args()
    if options.mixes < 1:
        parser.error("the fit needs at least one mix")
    generation = Engine(options.data).generation()
    records, found = dance_records(generation.tracks), list[Example]()
    for seed in range(options.seed, options.seed + options.mixes):
        mix = simulate_club(records, seed)
        for sound in (mix.direct, mix.hall):
            with lacking(mix.lacking):
                heard = _recognised(generation, MixRequest(), np.array_split(sound, 30))
            found += examples(describe([sound]), heard, [track.id for track in mix.tracks], mix.starts_s)
    report(found)
    if options.plain:
        report_middle(options.plain, range(options.seed, options.seed + options.mixes))


if __name__ == "__main__":
    main()
