"""The `hashprint` command: how its process starts, and how it ends."""

import os
import sys

from bot.cli.terminal import warn
from hashprint.errors import HashprintError, UsageError, own_fault


def main() -> None:
    # Our matrices are small, and BLAS's waiting threads would take the cores from the scans.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        # Here, so that Ctrl-C is quiet also while these load.
        from bot.cli.app import build_app
        from index.workers.limits import keep_freed_memory

        keep_freed_memory()
        build_app(*sys.argv[1:2])()
    except HashprintError as error:
        warn(f"hashprint: {error}")
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        warn(f"hashprint: {own_fault(error)} With PYTHONDEVMODE=1 set, the command shows where it failed.")
        sys.exit(1)
