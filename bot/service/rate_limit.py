"""Counting events over a sliding span of time, for Telegram's flood limits and for our own."""

from collections import deque


class SlidingWindow:
    """At most `count` events in any `span_s` seconds, for each key."""

    def __init__(self, count: int, span_s: float) -> None:
        self._count = count
        self._span_s = span_s
        self._events: dict[int, deque[float]] = {}  # the least recently active key first

    def wait_s(self, key: int, now: float) -> float:
        events = self._events.get(key, deque())
        return max(0.0, events[0] + self._span_s - now) if len(events) == self._count else 0.0

    def add(self, key: int, now: float) -> None:
        events = self._events.pop(key, None) or deque(maxlen=self._count)
        events.append(now)
        self._events[key] = events
        while self._events[oldest := next(iter(self._events))][-1] + self._span_s < now:
            del self._events[oldest]
