"""Makes each open, read, write and rename of an update fail in turn, and checks that the old answers stand.

    python benchmarks/failing_updates.py [plain] [full] [upgrade] [--every N]

Each step fails once, and then from there on. The tests make only the first step of each place in the code fail.
"""

import argparse
import tempfile
from collections import Counter
from itertools import product
from pathlib import Path

import pytest

from tests.support.failing_updates import KINDS, scenario


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("kinds", nargs="*", metavar="KIND", help=f"of update: {', '.join(KINDS)}")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take only every Nth step")
    options = parser.parse_args()
    kinds = options.kinds or KINDS
    if not set(kinds) <= set(KINDS):
        parser.error(f"the kinds are {', '.join(KINDS)}")
    for kind in kinds:
        with tempfile.TemporaryDirectory() as folder, pytest.MonkeyPatch.context() as patch:
            update = scenario(kind, Path(folder), patch)
            runs = product(update.steps()[:: options.every], (False, True))
            failed = Counter(step.operation for step, lasts in runs if update.check(step, lasts=lasts))
        print(f"{kind}: the old answers stood in all {failed.total():,} runs: {dict(failed.most_common())}", flush=True)


if __name__ == "__main__":
    main()
