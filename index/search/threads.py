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

_cores = cache(usable_cores)


def shares(positions: NDArray[np.intp]) -> list[NDArray[np.intp]]:
    """The positions, split into at most one array for each core."""
    count = min(_cores(), len(positions) // _LEAST_SHARE)
    return np.array_split(positions, count) if count > 1 else [positions]


def in_threads(work: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
    """The result of `work` for each task, in the tasks' order."""
    return list(_pool().map(work, tasks) if len(tasks) > 1 else map(work, tasks))


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(_cores(), "scan")
