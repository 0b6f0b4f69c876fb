"""Counts and times since the bot started, for /status and the metrics."""

import math
import time
from collections import Counter, deque


class Stats:
    def __init__(self) -> None:
        self.started_at = time.monotonic()
        self.outcomes: Counter[str] = Counter()
        self.verdicts: Counter[str] = Counter()
        self.total_latency_s = 0.0
        self._latencies_s: deque[float] = deque(maxlen=1000)

    def add_answer(self, verdict: str, latency_s: float) -> None:
        self.verdicts[verdict] += 1
        self.total_latency_s += latency_s
        self._latencies_s.append(latency_s)

    def latency_quantiles_s(self) -> dict[float, float]:
        """From a clip's arrival to its answer's delivery, over the latest clips."""
        ordered = sorted(self._latencies_s)
        return {share: ordered[math.ceil(share * len(ordered)) - 1] for share in (0.5, 0.95, 0.99) if ordered}
