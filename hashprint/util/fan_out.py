"""Feeding one stream of blocks to several functions that each want to iterate over it, in bounded memory."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from queue import Queue
from typing import Any, TypeVar

Block = TypeVar("Block")


def fan_out(blocks: Iterable[Block], consumers: Sequence[Callable[[Iterator[Block]], Any]]) -> list[Any]:
    """Each consumer's result. They run in threads, none more than a few blocks ahead of the slowest."""
    if len(consumers) == 1:
        return [consumers[0](iter(blocks))]
    queues = [Queue[Block | None](maxsize=2) for _ in consumers]
    with ThreadPoolExecutor(len(consumers)) as threads:
        results = [threads.submit(_consume, each, queue) for each, queue in zip(consumers, queues, strict=True)]
        try:
            for block in blocks:
                for queue in queues:
                    queue.put(block)
        finally:
            for queue in queues:
                queue.put(None)
    return [result.result() for result in results]


def _consume(consumer: Callable[[Iterator[Block]], Any], queue: Queue[Block | None]) -> Any:
    def blocks() -> Iterator[Block]:
        while (block := queue.get()) is not None:
            yield block

    remaining = blocks()
    try:
        return consumer(block for block in remaining)
    finally:
        for _ in remaining:  # one that stops early must not hold up the others
            pass
