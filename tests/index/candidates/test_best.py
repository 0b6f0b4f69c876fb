import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from index.candidates.best import Best, highest, keys_of


@given(st.integers(0, 2**32), st.lists(st.integers(1, 9), min_size=1, max_size=5), st.integers(1, 40))
def test_the_best_of_shards_are_the_best_of_all_with_ties_by_place(seed, slots, count):
    scores = np.random.default_rng(seed).integers(-2, 6, (3, sum(slots))).astype(np.float32) / 4
    firsts = np.cumsum([0, *slots[:-1]])
    shards = np.split(scores, firsts[1:], axis=1)
    best = Best.from_keys(highest((keys_of(*shard, count) for shard in zip(shards, firsts, strict=True)), count))
    expected = sorted((-score, position, row) for (row, position), score in np.ndenumerate(scores) if score > 0)
    assert list(zip(-best.scores, best.positions, best.rows, strict=True)) == expected[:count]
