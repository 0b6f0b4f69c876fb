"""One process that runs indexing's tasks: how it is started, and what it does."""

import contextlib
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from types import ModuleType
from typing import Any

from index.workers.limits import be_killed_first, keep_freed_memory, limit_memory

READY = "ready"
_MEMORY_LIMIT_BYTES = 4 << 30  # about twice what the longest track needs, with every extra print

_starting = threading.Lock()


def start_process() -> tuple[BaseProcess, Connection]:
    """It sends READY, and then the outcome of each call that it is sent."""
    context = multiprocessing.get_context("spawn")
    near_end, far_end = context.Pipe()
    process = context.Process(target=_work, args=(far_end,), daemon=True)
    with _starting, _script_hidden(), _interrupts_held():
        process.start()
    far_end.close()
    return process, near_end


@contextlib.contextmanager
def _script_hidden() -> Iterator[None]:
    """A spawned process would first run the caller's script again, though no task lives there."""
    script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script


@contextlib.contextmanager
def _interrupts_held() -> Iterator[None]:
    """The child inherits the mask, so Ctrl-C cannot reach it while it is starting."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # starting it lifts the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _work(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches the whole group; the parent decides
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):  # none is loaded yet
        os.environ[f"{library}_NUM_THREADS"] = "1"
    if hasattr(os, "nice"):
        os.nice(5)  # searches go first
    keep_freed_memory()
    be_killed_first()
    # A process that has run out of memory ends, since a library may have been left in any state.
    with contextlib.suppress(EOFError, BrokenPipeError, ConnectionResetError, MemoryError):
        pipe.send(READY)
        while True:
            limit_memory(_MEMORY_LIMIT_BYTES)  # each time, since a task that failed may have left it lower
            pipe.send(_outcome(pipe.recv()))


def _outcome(call: Callable[[], Any]) -> Any:
    try:
        return call()
    except MemoryError:
        raise
    except Exception as error:
        portable = _portable(error)
        portable.add_note(traceback.format_exc())
        return portable


def _portable(error: Exception) -> Exception:
    """Some libraries' errors cannot be unpickled, which would stop the parent."""
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(repr(error))


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
