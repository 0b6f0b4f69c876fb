"""One pool of threads for all scans, which release the GIL."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from index.workers.pool import usable_cores

Task = TypeVar("Task")
Result = TypeVar("Result")

_LEAST_SHARE = 16  # fewer tracks than this are not worth waking a thread for

cores = cache(usable_cores)


def shares(positions: NDArray[np.intp]) -> list[NDArray[np.intp]]:
    """The positions, split into at most one array for each core."""
    count = min(cores(), len(positions) // _LEAST_SHARE)
    return np.array_split(positions, count) if count > 1 else [positions]


def in_threads(work: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
    """The result of `work` for each task, in the tasks' order. The caller works too, as waking a thread takes time."""
    if len(tasks) < 2 or cores() < 2:
        return [work(task) for task in tasks]
    futures = [_pool().submit(work, task) for task in tasks[:-1]]
    try:
        own = [work(tasks[-1])]
        while futures and futures[-1].cancel():  # the pool takes them from the front
            own.append(work(tasks[len(futures) - 1]))
            futures.pop()
        return [*(future.result() for future in futures), *reversed(own)]
    finally:
        for future in futures:
            future.cancel()


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(cores() - 1, "scan")
