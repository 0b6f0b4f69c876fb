"""A queue in which people take turns, so that one person's pile of files does not hold up the others."""

from collections import deque
from collections.abc import Container
from typing import Generic, TypeVar

Item = TypeVar("Item")


class FairQueue(Generic[Item]):
    def __init__(self) -> None:
        self._lines: dict[int, deque[Item]] = {}  # by person, in the order of their turns

    def add(self, person: int, item: Item) -> None:
        self._lines.setdefault(person, deque()).append(item)

    def take(self, passing_over: Container[int] = ()) -> Item | None:
        """The next item, or None. The people in `passing_over` are skipped, and keep their turn."""
        person = next((person for person in self._lines if person not in passing_over), None)
        if person is None:
            return None
        line = self._lines.pop(person)
        item = line.popleft()
        if line:
            self._lines[person] = line
        return item

    def discard(self, person: int, item: Item) -> None:
        if item in (line := self._lines.get(person, deque())):
            line.remove(item)
            if not line:
                del self._lines[person]

    def place(self, person: int, item: Item) -> int | None:
        """1 for the item that is taken next; None for one that is not waiting."""
        if item not in self._lines.get(person, ()):
            return None
        rounds = self._lines[person].index(item)
        people = list(self._lines)
        in_earlier_rounds = sum(min(len(line), rounds) for line in self._lines.values())
        in_its_round = sum(len(self._lines[other]) > rounds for other in people[: people.index(person)])
        return in_earlier_rounds + in_its_round + 1
