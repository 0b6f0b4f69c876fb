"""The bot's figures in Prometheus's text format."""

from collections.abc import Mapping

from bot.chat._services import Services


def render_metrics(services: Services) -> str:
    stats, lanes = services.stats, services.lanes.by_name
    waiting = {name: lane.waiting for name, lane in lanes.items()}
    running = {name: len(lane.running) for name, lane in lanes.items()}
    deaths = {name: sum(worker.deaths for worker in lane.workers) for name, lane in lanes.items()}
    quantiles = {str(share): seconds for share, seconds in stats.latency_quantiles_s().items()}
    lines = [
        *_family("requests_total", "counter", "Messages and presses handled.", "outcome", stats.outcomes),
        *_family("verdicts_total", "counter", "Clips answered.", "verdict", stats.verdicts),
        *_family("jobs_waiting", "gauge", "Jobs in the queue.", "lane", waiting),
        *_family("jobs_running", "gauge", "Jobs on a worker.", "lane", running),
        *_family("workers_lost_total", "counter", "Workers that crashed or overran.", "lane", deaths),
        *_family("api_failures_total", "counter", "Failed calls to the Bot API.", "method", services.courier.failures),
        *_family("answer_seconds", "summary", "From a clip's arrival to its answer.", "quantile", quantiles),
        f"hashprint_answer_seconds_sum {stats.total_latency_s}",
        f"hashprint_answer_seconds_count {stats.verdicts.total()}",
    ]
    return "\n".join(lines) + "\n"


def _family(name: str, kind: str, meaning: str, label: str, values: Mapping[str, float]) -> list[str]:
    samples = [f'hashprint_{name}{{{label}="{key}"}} {value}' for key, value in values.items()]
    return [f"# HELP hashprint_{name} {meaning}", f"# TYPE hashprint_{name} {kind}", *samples]
