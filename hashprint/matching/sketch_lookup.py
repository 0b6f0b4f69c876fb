"""Lookup tables for the sketch scan: what each nibble of a track's word scores against a clip's sketches."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cython_ext.sketches import best_sums
from hashprint.arrays import Features, Prints
from hashprint.fingerprint.params import BITS

_WORD_WEIGHT = 255 - BITS // 2  # a word's weights must still fit a byte when each is rounded up
_NIBBLE_BITS = np.unpackbits(np.arange(16, dtype=np.uint8)[None], axis=0)[4:].astype(np.float32)


class SketchTables:
    def __init__(self, sketches: Sequence[Features]) -> None:
        """Each sketch is (words, 64), of filter outputs."""
        weights = [np.rint(each * (_WORD_WEIGHT / np.abs(each).sum(axis=1).max(initial=1e-3))) for each in sketches]
        nibbles = np.concatenate(weights).reshape(-1, 4)
        agreeing = nibbles @ _NIBBLE_BITS - np.minimum(nibbles, 0).sum(axis=1, keepdims=True)
        self._tables = agreeing.astype(np.uint8).reshape(-1, BITS // 4, 16)
        self._starts = np.cumsum([0, *map(len, weights)])
        self._perfect = np.array([[np.abs(each).sum()] for each in weights])
        self._deviations = np.array([[max(1.0, float(np.linalg.norm(each)))] for each in weights])

    def agreement(self, words: Prints, starts: NDArray[np.int64]) -> NDArray[np.float32]:
        """(sketches, tracks): each track's best agreement, in standard deviations.

        Track t is `words[starts[t] : starts[t + 1]]`.
        """
        sums = best_sums(words, starts, self._tables, self._starts)
        return (np.maximum(2 * sums - self._perfect, 0) / self._deviations).astype(np.float32)
