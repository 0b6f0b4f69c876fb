"""Aligns a clip with tracks by subsequence DTW, in every key and at several tempos.

A path takes each frame of the clip once. It follows a steady tempo, and pays for each frame by which it strays: a
path that is free to wander would fit wrong tracks nearly as well as the right one.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cython_ext.dtw import SIMILARITY_DIVISOR, SKIP_MOVES, best_totals
from hashprint.arrays import Features
from hashprint.features.chroma import CLASSES
from hashprint.fingerprint.params import FRAMES_PER_S, SEQUENCE_POOL_FRAMES, SequenceParams
from hashprint.fingerprint.sequences import WEIGHT_UNIT, Packed, outline, unpack

ROWS_PER_S = FRAMES_PER_S // SEQUENCE_POOL_FRAMES

_PART_ROWS, _MOST_PARTS = 15 * ROWS_PER_S, 10
_MOST_SKIPS = 30
_OUTLINE_STEP_COST = 0.22
_ALL_KEYS = slice(None)

Scores = NDArray[np.float32]


@dataclass(frozen=True)
class Warping:
    """Costs are in units of similarity, of which a perfect frame has 1."""

    prints: SequenceParams
    tempos: tuple[float, ...]  # the clip's over the track's
    step_cost: float  # for one frame more or less than the tempo has it
    tempo_cost: float  # taken from the mean similarity, for each doubling or halving
    key_cost: float = 0.0  # likewise, for each semitone up to four
    outline_tempos: tuple[float, ...] = (1.0,)


@dataclass(frozen=True)
class ClipPart:
    """Some seconds of a clip, which are aligned as one."""

    warping: Warping
    first_row: int  # in the clip
    keys: NDArray[np.float32]  # (keys, rows, values): the features, lowered by one more share of an octave in each
    skips: NDArray[np.bool_]  # (rows,): where the clip pauses, and the track may pause for longer
    melody: Features | None = None  # (rows, 12): the salience of a clip whose `keys` are chroma

    def scores(self, tracks: Sequence[Packed], keys: slice = _ALL_KEYS) -> Scores:
        """(tracks, keys, tempos): the mean similarity along the best path, less the costs."""
        prints, tempos = self.warping.prints, np.array(self.warping.tempos)
        unit = WEIGHT_UNIT * prints.scale / SIMILARITY_DIVISOR
        cost = round(self.warping.step_cost * unit)
        totals = best_totals(tracks, self._weights[keys], self._steps, self.skips.view(np.uint8), prints.zero, cost)
        semitones = np.abs(key_semitones(np.arange(len(self.keys)), len(self.keys)))[keys, None]
        costs = self.warping.tempo_cost * np.abs(np.log2(tempos)) + self.warping.key_cost * np.minimum(semitones, 4)
        return (totals / (unit * len(self.skips)) - costs).astype(np.float32)

    @cached_property
    def tuned_keys(self) -> range:
        """The 12 keys that lie nearest to the clip's own tuning."""
        every = len(self.keys) // CLASSES
        first = np.argmax([np.square(self.keys[key]).max(axis=1).sum() for key in range(every)])
        return range(first, len(self.keys), every)

    def outline(self) -> "ClipPart":
        """For the tracks' outlines, in the `tuned_keys`."""
        keys = np.array([outline(self.keys[key], self.warping.prints) for key in self.tuned_keys]).clip(-1, 1)
        warping = replace(self.warping, tempos=self.warping.outline_tempos, step_cost=_OUTLINE_STEP_COST)
        return ClipPart(warping, self.first_row, keys, np.zeros(keys.shape[1], bool))

    def path(self, track: Packed, key: int, tempo: int) -> NDArray[np.intp]:
        """(rows,): the track's frame for each of the part's, negative before the track starts."""
        similarity = self.keys[key] @ unpack(track, self.warping.prints).T
        totals, choices = np.zeros(len(track), np.float32), []
        for row, step in enumerate(self._steps[tempo].tolist()):
            skips = [(0, *pair) for pair in SKIP_MOVES] if self.skips[row] else []
            for moves in (*skips, (step, abs(step - 1), step + 1)):
                padded = np.concatenate([np.zeros(max(moves), np.float32), totals])
                ways = np.array([padded[max(moves) - move :][: len(track)] for move in moves])
                ways[1:] -= self.warping.step_cost
                totals = ways.max(axis=0)
                choices.append((row, moves, ways))
            totals += similarity[row]
        frame, path = int(totals.argmax()), dict[int, int]()
        for row, moves, ways in reversed(choices):
            path.setdefault(row, frame)
            frame -= moves[int(ways[:, frame].argmax()) if frame >= 0 else 0]
        return np.array(list(path.values())[::-1])

    @cached_property
    def _weights(self) -> NDArray[np.int8]:
        return np.rint(self.keys * WEIGHT_UNIT).astype(np.int8, order="C")

    @cached_property
    def _steps(self) -> NDArray[np.uint8]:
        return np.diff(np.floor(np.outer(self.warping.tempos, np.arange(len(self.skips) + 1)) + 0.5)).astype(np.uint8)


def key_semitones(key: NDArray[np.integer] | int, keys: int) -> NDArray[np.float64]:
    """How far the clip lies above the track in that key, from -6 up to 6."""
    return (np.multiply(key, CLASSES / keys) + 6) % CLASSES - 6


def cut_into_parts(
    warping: Warping, keys: NDArray[np.float32], skips: NDArray[np.bool_], melody: Features | None = None
) -> list[ClipPart]:
    """Parts of about 15 s, spread over the clip. Each finds its own place, so repeats may be left out or added.

    Parts that are mostly silent are left out.
    """
    parts = []
    for rows in np.array_split(np.arange(len(skips)), max(1, round(len(skips) / _PART_ROWS))):
        if len(rows) >= ROWS_PER_S and np.mean(np.abs(keys[0, rows]).max(axis=1) > 0.05) > 0.3:
            own = skips[rows] & (np.cumsum(skips[rows]) <= _MOST_SKIPS)
            parts.append(ClipPart(warping, int(rows[0]), keys[:, rows], own, None if melody is None else melody[rows]))
    count = min(len(parts), _MOST_PARTS)
    return [parts[int((number + 0.5) * len(parts) / count)] for number in range(count)]
