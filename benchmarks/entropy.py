"""The entropy signature against the plain serial loop that is its twin in the tests. Both use a library's FFT.

python -m benchmarks.entropy
"""

import time
from collections.abc import Callable

import numpy as np

from hashprint._compose import compose
from hashprint.methods._entropy_signature import BANDS, RATE_HZ, signature
from tests.support.plain_entropy import plain_signature

SECONDS = {"own": 60, "rest": 10}


def least_times_s(work: Callable[[], object], rounds: int) -> tuple[float, float]:
    """On the clock, and summed over all threads."""
    times = []
    for _ in range(rounds):
        began = time.perf_counter(), time.process_time()
        work()
        times.append((time.perf_counter() - began[0], time.process_time() - began[1]))
    return min(wall_s for wall_s, _ in times), min(cpu_s for _, cpu_s in times)


def report(form: str) -> None:
    song = compose(1, SECONDS[form], RATE_HZ)
    song += np.random.default_rng(0).normal(0, 1e-3, len(song))  # so that the top bands hold more than rounding
    words: list[int] = []
    plain = least_times_s(lambda: words.extend(plain_signature(song, form)), 1)
    fast = least_times_s(lambda: signature([song], form), 20)
    equal = 1 - np.bitwise_count(signature([song], form) ^ np.array(words, np.uint32)).mean() / BANDS
    print(f"{form:6}{plain[0]:9.2f}{fast[0]:9.4f}{plain[0] / fast[0]:11.0f}{plain[1] / fast[1]:11.0f}{equal:12.2%}")


if __name__ == "__main__":
    print(f"{'form':6}{'plain s':>9}{'fast s':>9}{'× by clock':>11}{'× by CPU':>11}{'equal bits':>12}")
    for name in SECONDS:
        report(name)
