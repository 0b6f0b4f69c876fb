"""What a source is given, and what it must offer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from index.search.clip import ClipTraits, Query
from index.search.copies import SharedAudio
from index.search.finding import Finding
from index.search.searcher import Searcher

Stages = Iterator[list[Finding]]  # each list replaces the one before, and costs more


@dataclass(frozen=True)
class Scope:
    """The tracks to search, and how."""

    method: str
    searcher: Searcher
    searched: NDArray[np.bool_]  # by position
    shared_audio: SharedAudio
    exact: bool = False  # with no pre-filter
    drawn_from: int = 0  # for a shortlist, the number of tracks that it was drawn from

    def shortlist(self, positions: Sequence[int]) -> "Scope":
        chosen = np.isin(np.arange(len(self.searched)), positions)
        return replace(self, searched=chosen, drawn_from=int(self.searched.sum()))


class Source:
    """One clip's search by one kind of evidence. The search may end between any two stages."""

    prints = "prints"  # the stored array without which it cannot work
    listens = False  # it needs to know what the clip sounds like
    gives_hints = False

    def __init__(self, query: Query, scope: Scope) -> None:
        self.query, self.scope = query, scope

    def find(self, traits: ClipTraits) -> Stages:
        return iter(())

    def find_more(self, traits: ClipTraits, hints: Sequence[Finding]) -> Stages:
        """The stages to run after every source has had its first turn. `hints` are others' findings, best first."""
        return iter(())
