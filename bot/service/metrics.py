"""Counts and times since the bot started, for /status and for Prometheus."""

import math
import time
from collections import Counter, deque
from collections.abc import Mapping

from bot.service.pools import WorkerPools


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
        """Seconds from a clip's arrival to its answer's delivery, by quantile, over the latest clips."""
        ordered = sorted(self._latencies_s)
        return {share: ordered[math.ceil(share * len(ordered)) - 1] for share in (0.5, 0.95, 0.99) if ordered}


def render_metrics(stats: Stats, pools: WorkerPools, api_failures: Mapping[str, int]) -> str:
    """The figures in Prometheus's text format."""
    waiting = {name: pool.waiting for name, pool in pools.by_name.items()}
    running = {name: len(pool.running) for name, pool in pools.by_name.items()}
    deaths = {name: sum(worker.deaths for worker in pool.workers) for name, pool in pools.by_name.items()}
    quantiles = {str(share): seconds for share, seconds in stats.latency_quantiles_s().items()}
    lines = [
        *_family("requests_total", "counter", "Messages and presses handled.", "outcome", stats.outcomes),
        *_family("verdicts_total", "counter", "Clips answered.", "verdict", stats.verdicts),
        *_family("jobs_waiting", "gauge", "Jobs in the queue.", "lane", waiting),
        *_family("jobs_running", "gauge", "Jobs on a worker.", "lane", running),
        *_family("workers_lost_total", "counter", "Workers that crashed or overran.", "lane", deaths),
        *_family("api_failures_total", "counter", "Failed calls to the Bot API.", "method", api_failures),
        *_family("answer_seconds", "summary", "From a clip's arrival to its answer.", "quantile", quantiles),
        f"hashprint_answer_seconds_sum {stats.total_latency_s}",
        f"hashprint_answer_seconds_count {stats.verdicts.total()}",
    ]
    return "\n".join(lines) + "\n"


def _family(name: str, kind: str, meaning: str, label: str, values: Mapping[str, float]) -> list[str]:
    samples = [f'hashprint_{name}{{{label}="{key}"}} {value}' for key, value in values.items()]
    return [f"# HELP hashprint_{name} {meaning}", f"# TYPE hashprint_{name} {kind}", *samples]
