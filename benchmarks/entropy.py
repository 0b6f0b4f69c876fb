"""The entropy signature against the plain serial loop that is its twin in the tests. Both use a library's FFT.

python -m benchmarks.entropy
"""

import time
from collections.abc import Callable

import numpy as np

from hashprint.methods.entropy_signature import BANDS, RATE_HZ, signature
from hashprint.simulate.songs import compose
from tests.support.plain_entropy import plain_signature

SECONDS = 60


def least_times_s(work: Callable[[], object], rounds: int) -> tuple[float, float]:
    """The least wall time and the least CPU time of the rounds."""
    times = []
    for _ in range(rounds):
        began = time.perf_counter(), time.process_time()
        work()
        times.append((time.perf_counter() - began[0], time.process_time() - began[1]))
    return min(wall_s for wall_s, _ in times), min(cpu_s for _, cpu_s in times)


def main() -> None:
    song = compose(1, SECONDS, RATE_HZ)
    song += np.random.default_rng(0).normal(0, 1e-3, len(song))  # so that the top bands hold more than rounding
    plain, fast = least_times_s(lambda: plain_signature(song), 2), least_times_s(lambda: signature([song]), 20)
    differing = np.bitwise_count(signature([song]) ^ np.array(plain_signature(song), np.uint32)).mean() / BANDS
    print(f"{SECONDS} s of sound; {1 - differing:.2%} of the bits are equal.")
    for name, plain_s, fast_s in zip(("clock", "CPU"), plain, fast, strict=True):
        print(f"{name:6} plain {plain_s:.2f} s, fast {fast_s:.4f} s: {plain_s / fast_s:.0f} times faster")


if __name__ == "__main__":
    main()
