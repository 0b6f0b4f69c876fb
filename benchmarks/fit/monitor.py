"""Fits the levels of agreement that the monitor puts down to chance, in index/monitor/tracker.py and extent.py.

    python benchmarks/fit/monitor.py DATA [--excerpts 100] [--seed 0]

Excerpts of the index's tracks are aligned with other tracks, in the three ways in which the monitor meets a wrong one.
Each agreement is the best of several tries, so a Gumbel distribution is fitted to them. The fitted level is the one
that wrong tracks pass once in a hundred; the last column is how often they passed the current one.
"""

import argparse
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import soxr
from scipy.stats import gumbel_r

from hashprint.fingerprint.hashprints import blanked
from hashprint.fingerprint.params import FRAMES_PER_S, RATE_HZ
from hashprint.simulate.conditions import RATE_HZ as EXCERPT_RATE_HZ
from index.engine import Engine
from index.evaluation.trials import cut_audible
from index.monitor.alignment import Alignment, Pairing
from index.monitor.buffer import StreamBuffer
from index.monitor.drift import SLACK
from index.monitor.extent import _RELATED_AGREEMENT
from index.monitor.tracker import _CHANCE, _CHANCE_ANYWHERE, _RELOCK, _STEP
from index.results import is_same_song
from index.search.searcher import OpenIndex

_CURRENT = {"_CHANCE": _CHANCE, "_CHANCE_ANYWHERE": _CHANCE_ANYWHERE, "_RELATED_AGREEMENT": _RELATED_AGREEMENT}
_EXCERPT_S = 30
_WRONG_TRACKS = 10  # for each excerpt
_PASSING_SHARE = 0.01


def agreements(pairing: Pairing, rng: np.random.Generator) -> tuple[float, float, float]:
    """Of one step at a random place, of a relock at its best place, and of the rest of the excerpt from there on."""
    anywhere = Alignment(0, float(rng.integers(len(pairing.track) - _STEP)), 1, 0)
    in_step = pairing.agreement(anywhere, 0, _STEP, SLACK).mean(axis=1).max()
    in_relock, best = pairing.best_places(0, _RELOCK, (1, 0.98, 1.02), (0, -0.25, 0.25))[0]
    afterwards = pairing.agreement(best, _RELOCK, (_EXCERPT_S - 1) * FRAMES_PER_S, SLACK).mean(axis=1).max()
    return in_step, in_relock, afterwards


def wrong_pairings(generation: OpenIndex, excerpts: int, rng: np.random.Generator) -> Iterator[Pairing]:
    tracks = sorted((track for track in generation.tracks if track.duration_s > _EXCERPT_S), key=lambda t: t.path)
    for played in (tracks[place] for place in np.resize(rng.permutation(len(tracks)), excerpts if tracks else 0)):
        if cut := cut_audible(played, _EXCERPT_S, rng):
            buffer = StreamBuffer([soxr.resample(cut[1], EXCERPT_RATE_HZ, RATE_HZ)], generation.model)
            others = [track for track in tracks if not is_same_song(track, played)]
            for place in rng.permutation(len(others))[:_WRONG_TRACKS]:
                shard, slot = generation.locate(others[place].id)
                yield Pairing(buffer, blanked(shard.track_rows("prints", slot)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--excerpts", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    generation, rng = Engine(options.data).generation(), np.random.default_rng(options.seed)
    found = [agreements(pairing, rng) for pairing in wrong_pairings(generation, options.excerpts, rng)]
    if not found:
        sys.exit(f"The index needs two tracks of more than {_EXCERPT_S} s whose files can be read.")
    print(f"{f'{len(found)} pairs':22}{'current':>9}{'fitted':>9}{'passed':>9}")
    for (name, current), values in zip(_CURRENT.items(), np.array(found).T, strict=True):
        fitted = gumbel_r.isf(_PASSING_SHARE, *gumbel_r.fit(values))
        print(f"{name:22}{current:9.2f}{fitted:9.2f}{(values > current).mean():9.1%}")


if __name__ == "__main__":
    main()
