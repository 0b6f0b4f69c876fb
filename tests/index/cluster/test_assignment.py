from collections import Counter

import pytest

from index.cluster.assignment import assign_shards

SHARDS = tuple(f"/data/shard-{number:04d}" for number in range(400))
WORKERS = frozenset(f"tcp://127.0.0.1:{port}" for port in range(9000, 9010))


@pytest.mark.parametrize(("shards", "most"), [(1, 1), (10, 1), (11, 2), (400, 50)])
def test_no_worker_gets_much_more_than_its_share(shards, most):
    found = assign_shards(SHARDS[:shards], WORKERS)
    assert found.keys() == set(SHARDS[:shards])
    assert max(Counter(found.values()).values()) <= most


def test_few_shards_move_when_a_worker_goes_or_a_shard_comes():
    before, gone = assign_shards(SHARDS, WORKERS), min(WORKERS)
    after = assign_shards(SHARDS, WORKERS - {gone})
    assert gone not in after.values()
    assert sum(before[shard] not in (after[shard], gone) for shard in SHARDS) <= 10
    assert before.items() <= assign_shards((*SHARDS, "/data/shard-0400"), WORKERS).items()
