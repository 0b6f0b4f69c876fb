"""Counts the answers to clips whose track is known, for covers80.py and qbsh.py."""

import time
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from hashprint.arrays import Samples
from index.search.identify import search, warm_up
from index.search.searcher import OpenIndex

HALVES = {"tune": slice(0, None, 2), "test": slice(1, None, 2), "both": slice(None)}

_HEADINGS = ("top-1", "top-5", "right match", "wrong match", "match, held out")


class Outcome(NamedTuple):
    is_first: bool
    is_listed: bool
    is_right_match: bool
    is_wrong_match: bool
    is_match_without_its_track: bool
    elapsed_s: float


class Scoreboard:
    def __init__(self, generation: OpenIndex, method: str) -> None:
        self._generation, self._method = generation, method
        self._outcomes: dict[str, list[Outcome]] = defaultdict(list)
        warm_up(generation)

    def ask(self, condition: str, samples: Samples, track_id: int) -> None:
        """Searches for mono samples at `RATE_HZ` twice: with the true track, and with it held out."""
        began = time.perf_counter()
        answer = search(self._generation, samples, method=self._method)
        elapsed_s = time.perf_counter() - began
        without = search(self._generation, samples, method=self._method, held_out=frozenset([track_id]))
        ids = [match.track.id for match in answer.matches]
        is_first, is_match = ids[:1] == [track_id], answer.verdict == "match"
        verdicts = is_match and is_first, is_match and not is_first, without.verdict == "match"
        self._outcomes[condition].append(Outcome(is_first, track_id in ids[:5], *verdicts, elapsed_s))

    def show(self) -> None:
        print(f"{self._generation.track_count} tracks, method {self._method}")
        print(f"{'':8}{'clips':>6}", *(f"{heading:>16}" for heading in _HEADINGS), f"{'median ms':>10}")
        for condition, outcomes in self._outcomes.items():
            *flags, elapsed_s = np.array(outcomes).T
            shares = (f"{np.mean(column):16.1%}" for column in flags)
            print(f"{condition:8}{len(outcomes):6}", *shares, f"{1000 * np.median(elapsed_s):10.0f}")
