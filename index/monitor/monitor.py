"""Every play of a library item in a long recording or a live stream."""

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING

from hashprint.arrays import Samples
from hashprint.audio.decode import FileFacts, Source, stream
from hashprint.fingerprint.params import RATE_HZ
from index.monitor.follow import follow
from index.monitor.play import Play
from index.monitor.starts import report_starts

if TYPE_CHECKING:
    from index.search.searcher import OpenIndex

_SHORTEST_ITEM_S = 12.0  # so that a 15 s advert always fills most of one search


def monitor(
    generation: "OpenIndex",
    source: Source,
    facts: FileFacts,
    progress: Callable[[float, float | None], None] | None = None,
) -> Iterator[Play]:
    """Each play soon after it ends. `progress` is told the seconds heard and of how many, and may raise to stop."""

    def blocks() -> Iterator[Samples]:
        for block in stream(source, RATE_HZ, facts):
            if progress:
                progress(facts.decoded_s, facts.claimed_s)
            yield block

    return monitor_blocks(generation, blocks())


def monitor_blocks(
    generation: "OpenIndex", blocks: Iterable[Samples], on_start: Callable[[Play], None] | None = None
) -> Iterator[Play]:
    """Each play soon after it ends, from samples at `RATE_HZ`. `on_start` is told of it soon after it starts."""
    heard = report_starts(generation, blocks, on_start) if on_start else blocks
    return follow(generation, heard, shortest_s=_SHORTEST_ITEM_S)
