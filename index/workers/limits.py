"""A process's limits. Those on memory, which only Linux has, keep a file that asks for too much from doing harm."""

import contextlib
import gc
import mmap
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TypeVar

from hashprint.errors import HashprintError

Item = TypeVar("Item")

_OTHER_FILES = 512
_KEPT_BYTES = 32 << 20
_LEAST_LIMITS_KB = {"v": 700_000, "d": 300_000}  # by the option of `ulimit`; the libraries alone take over half


def require_memory() -> None:
    """Raises HashprintError under a limit too low to work in. OpenBLAS would exit, or try to allocate for ever."""
    if sys.platform == "linux":
        import resource

        for option, kind in (("v", resource.RLIMIT_AS), ("d", resource.RLIMIT_DATA)):
            limit_kb, least_kb = resource.getrlimit(kind)[0] >> 10, _LEAST_LIMITS_KB[option]
            if 0 <= limit_kb < least_kb:
                raise HashprintError(
                    f"Memory is limited to {limit_kb:,} KB (`ulimit -{option}`), and Hashprint needs at least "
                    f"{least_kb:,} KB. Raise the limit."
                )


def limit_memory(limit_bytes: int | None) -> None:
    """Makes allocations fail beyond the limit, if one is given. Mapped files do not count."""
    if sys.platform == "linux" and limit_bytes is not None:
        import resource

        _, ceiling = resource.getrlimit(resource.RLIMIT_DATA)
        resource.setrlimit(resource.RLIMIT_DATA, (limit_bytes if ceiling < 0 else min(limit_bytes, ceiling), ceiling))


def in_small_steps(items: Iterator[Item], step_bytes: int) -> Iterator[Item]:
    """The same items. In a process with a limit, memory may grow by at most `step_bytes` from one to the next."""
    if (limit_bytes := _limit_bytes()) is None:
        yield from items
        return
    try:
        limit_memory(min(limit_bytes, _allocated_bytes() + step_bytes))
        for item in items:
            limit_memory(min(limit_bytes, _allocated_bytes() + step_bytes))
            yield item
    finally:
        limit_memory(limit_bytes)


@contextlib.contextmanager
def without_garbage_collection() -> Iterator[None]:
    """For making a row for every track: the collector would look through them again and again, and find nothing."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def allow_open_files(count: int) -> None:
    """Raises the limit on open files, as far as the system lets it, to leave room for that many more."""
    if sys.platform != "win32":
        import resource

        allowed, ceiling = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = count + _OTHER_FILES if ceiling == resource.RLIM_INFINITY else min(count + _OTHER_FILES, ceiling)
        if 0 <= allowed < wanted:
            with contextlib.suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, ceiling))


def be_killed_first() -> None:
    """Asks the kernel to kill this process first when memory runs out: unlike its parent, a worker can be replaced."""
    with contextlib.suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("500")


def _limit_bytes() -> int | None:
    if sys.platform == "linux" and Path("/proc/self/statm").exists():
        import resource

        if (limit_bytes := resource.getrlimit(resource.RLIMIT_DATA)[0]) != resource.RLIM_INFINITY:
            return limit_bytes
    return None


def _allocated_bytes() -> int:
    return int(Path("/proc/self/statm").read_bytes().split()[5]) * mmap.PAGESIZE


def keep_freed_memory() -> None:
    """Makes malloc keep freed blocks: page faults for temporary arrays take about a tenth of a search's time.

    Once glibc has seen a block of some size freed, it keeps up to twice that much, unless it was told otherwise.
    """
    bytes(_KEPT_BYTES // 2)
