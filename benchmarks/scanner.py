"""The Hamming kernels that this machine can run, against its scalar popcount loop, on one core.

python benchmarks/scanner.py
"""

import time

import numpy as np

from cython_ext.hamming import runnable_kernels, scan

TRACKS = 128
TRACK_WORDS = 4_134  # four minutes
CLIP_WORDS = {"10 s clip": 160, "3 s clip": 40}
ROUNDS = 9


def words_per_second(clip_words: int) -> dict[str, float]:
    """Each kernel's best round. They take turns, so that a busy moment does not favour one."""
    rng = np.random.default_rng(0)  # no kernel's speed depends on the bits
    prints, clip = (rng.integers(0, 2**64, count, np.uint64) for count in (TRACKS * TRACK_WORDS, clip_words))
    starts = np.arange(TRACKS + 1, dtype=np.int64) * TRACK_WORDS
    compared = TRACKS * (TRACK_WORDS - clip_words + 1) * clip_words
    speeds = dict.fromkeys(runnable_kernels(), 0.0)
    for _ in range(ROUNDS):
        for kernel in speeds:
            began = time.thread_time()
            scan(prints, starts[:-1], starts[1:], clip, kernel=kernel)
            speeds[kernel] = max(speeds[kernel], compared / (time.thread_time() - began))
    return speeds


def main() -> None:
    scalar = "popcnt" if "popcnt" in runnable_kernels() else "portable"
    print(f"{'':12}{'kernel':10}{'G words/s':>10}{'against ' + scalar:>18}")
    for label, clip_words in CLIP_WORDS.items():
        speeds = words_per_second(clip_words)
        for kernel, speed in speeds.items():
            print(f"{label:12}{kernel:10}{speed / 1e9:10.2f}{speed / speeds[scalar]:17.2f}×")


if __name__ == "__main__":
    main()
