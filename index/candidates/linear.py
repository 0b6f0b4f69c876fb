"""The scans that read every track of a shard, in its smallest prints."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from hashprint.fingerprint.traits import usual_scores
from hashprint.matching.dtw import ClipPart
from hashprint.matching.sketch_lookup import SketchTables
from index.store.shard import Shard


@dataclass(frozen=True)
class SketchScan:
    """Scores a shard as (sketches, slots): each track's best agreement, in standard deviations."""

    sketches: SketchTables

    def __call__(self, shard: Shard) -> NDArray[np.float32]:
        return self.sketches.agreement(shard.rows("sketch"), shard.starts("sketch"))


@dataclass(frozen=True)
class OutlineScan:
    """Scores a shard as (12 keys, slots): how well each track's outline fits the parts', against its usual."""

    prints: str
    parts: tuple[ClipPart, ...]  # as outlines
    trait_weights: tuple[float, ...]

    def __call__(self, shard: Shard) -> NDArray[np.float32]:
        rows, starts = shard.rows(f"{self.prints}_outline"), shard.starts(f"{self.prints}_outline").tolist()
        tracks = [rows[first:end] for first, end in pairwise(starts)]
        scores = np.mean([part.scores(tracks).max(axis=2) for part in self.parts], axis=0)
        usual = usual_scores(shard.rows(f"{self.prints}_traits"), self.trait_weights)
        return np.divide(scores.T, usual, dtype=np.float32)
