"""Flips one bit at a time in every kind of part of an index, keeping the file's size and time.

    python benchmarks/bit_flips.py [--flips 300] [--seed 0]

After each flip, a search must say that the index is damaged or give the answer that it gave before, and the next
update must mend the index. Anything else ends the run with the flip's place.
"""

import argparse
import faulthandler
import tempfile
from collections import Counter
from pathlib import Path

import pytest
from threadpoolctl import threadpool_limits

from tests.support.bit_flips import KINDS, FlippedIndexes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--flips", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    faulthandler.enable()
    threadpool_limits(1)
    with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
        indexes = FlippedIndexes(Path(folder), patch, ["mfcc", "entropy", "codebook"])
        outcomes = Counter(indexes.check(number, options.seed) for number in range(options.flips))
    for kind in KINDS:
        print(f"{kind:12} noticed {outcomes[kind, 'noticed']:4}   same answers {outcomes[kind, 'harmless']:4}")
    print(f"{outcomes.total()} flips: no traceback, no crash and no wrong name, and the next update mended each.")


if __name__ == "__main__":
    main()
