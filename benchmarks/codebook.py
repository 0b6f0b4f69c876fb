"""Training one track's codebook, on one core, from samples that are already decoded.

python benchmarks/codebook.py
"""

import time

from threadpoolctl import threadpool_limits

from hashprint.methods.registry import extra_print
from hashprint.simulate.songs import compose


def main() -> None:
    print(f"{'prints':14}{'minutes':>8}{'centroids':>11}{'CPU s':>8}{'× real time':>13}")
    for name, minutes in (("codebook", 4), ("codebook", 16), ("codebook-raw", 4)):
        prints = extra_print(name)
        matcher, song = prints.load(), compose(1, 60 * minutes, prints.rate_hz)
        with threadpool_limits(1):
            began = time.process_time()
            book = matcher.fingerprint([song])
            spent_s = time.process_time() - began
        print(f"{name:14}{minutes:8}{len(book):11}{spent_s:8.2f}{60 * minutes / spent_s:13.0f}")


if __name__ == "__main__":
    main()
