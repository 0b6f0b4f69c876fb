"""Inverted lists: for each centroid of the graph, the places in a shard whose sketch lies nearest to it.

A clip is compared with the places in the lists of its own nearest centroids, which are a small share of all.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cython_ext.lists import SLOT_SHIFT, UNVISITED, fewest_differing
from hashprint.arrays import Features
from hashprint.fingerprint.embedding import embed
from hashprint.fingerprint.hashprints import to_prints, to_signs
from hashprint.fingerprint.params import EMBEDDING
from index.candidates.hnsw import CentroidGraph
from index.store.shard import Shard
from index.workers.threads import in_threads

_ENTRIES, _DIRECTORY = "lists", "list-directory"
_SURE_SHARE = 0.6  # of a clip's bits, which are compared; noise decides the others


def write_lists(shard: Shard, graph: CentroidGraph) -> None:
    starts, lists, entries = shard.starts("sketch"), [np.zeros(0, np.int32)], [np.zeros(0, np.intp)]
    for slot in range(len(shard.ids)):
        signs = to_signs(shard.track_rows("sketch", slot)).astype(np.float32)
        vectors, words = embed(signs, graph.projection, EMBEDDING.hop_words)
        lists.append(graph.nearest(vectors, 1)[:, 0])
        entries.append(slot << SLOT_SHIFT | words + starts[slot])
    numbers = np.concatenate(lists)
    shard.save_table(_ENTRIES, np.concatenate(entries)[np.argsort(numbers, kind="stable")].astype(np.uint32))
    shard.save_table(_DIRECTORY, np.bincount(numbers + 1, minlength=graph.centroids + 1).cumsum().astype(np.uint32))


class ListScan:
    """Scores a shard as (sketches, slots): the agreement at each track's best probed place, in standard deviations."""

    def __init__(self, graph: CentroidGraph, sketches: Sequence[Features], shares: Sequence[float]) -> None:
        """Each sketch is (words, 64), of filter outputs, and is compared with about its share of all places."""
        clips = [_words_and_masks(sketch) for sketch in sketches]
        probes = in_threads(lambda pair: _probes(graph, *pair), list(zip(sketches, shares, strict=True)))
        self._clips, self._probes = (np.ascontiguousarray(np.concatenate(each, axis=1)) for each in (clips, probes))
        self._starts = np.array([np.cumsum([0, *(each.shape[1] for each in some)]) for some in (clips, probes)])
        self._bits = np.array([[max(1, np.bitwise_count(clip[1]).sum())] for clip in clips], np.float32)

    def __call__(self, shard: Shard) -> NDArray[np.float32]:
        tables = shard.table(_ENTRIES), shard.table(_DIRECTORY)
        differing = fewest_differing(shard.rows("sketch"), *tables, self._clips, self._probes, self._starts)
        differing = differing[:, : len(shard.ids)]
        return np.where(differing < UNVISITED, (self._bits - 2 * differing.astype(np.float32)) / self._bits**0.5, 0)


def _words_and_masks(sketch: Features) -> NDArray[np.uint64]:
    sizes = np.abs(sketch)
    unsure = round((1 - _SURE_SHARE) * (sizes.size - 1))
    is_sure = sizes > np.partition(sizes, unsure, axis=None)[unsure]
    return np.array([to_prints(sketch), to_prints(is_sure.astype(np.float32))])


def _probes(graph: CentroidGraph, sketch: Features, share: float) -> NDArray[np.int32]:
    """(2, probes): lists, in the order in which they lie in memory, and the word of the sketch that led to each."""
    vectors, words = embed(sketch, graph.projection, 1)
    lists = graph.nearest(vectors, max(1, round(share * graph.centroids * EMBEDDING.hop_words / max(len(words), 1))))
    pairs = np.array([lists.ravel(), words.repeat(lists.shape[1])], np.int32)
    return pairs[:, np.argsort(pairs[0], kind="stable")]
