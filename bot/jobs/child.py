"""A worker process: it reads jobs on standard input, runs them one by one, and answers on standard output."""

import contextlib
import faulthandler
import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from typing import BinaryIO

from bot.jobs.job import HEADER, Finished, Job, JobFailedError, JobProgress, Started, WorkerConfig, frame
from hashprint.errors import HashprintError
from index.engine import Engine
from index.workers.limits import be_killed_first, keep_freed_memory, limit_memory

_PROGRESS_INTERVAL_S = 0.25
_Calls = queue.SimpleQueue[tuple[bytes, threading.Event]]


class _Outbox:
    def __init__(self, pipe: BinaryIO) -> None:
        self._pipe = pipe
        self._lock = threading.Lock()  # a job's threads may report progress
        self._stage, self._reported_at = "", 0.0

    def send(self, message: object) -> None:
        packed = frame(message)
        with self._lock:
            self._pipe.write(packed)
            self._pipe.flush()

    def report(self, progress: JobProgress) -> None:
        now = time.monotonic()
        if progress.stage != self._stage or now - self._reported_at >= _PROGRESS_INTERVAL_S:
            self._stage, self._reported_at = progress.stage, now
            self.send(progress)


def main() -> None:
    inbox, outbox = _take_pipes()
    faulthandler.enable()
    keep_freed_memory()
    be_killed_first()
    calls: _Calls = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(inbox, calls), daemon=True).start()
    config: WorkerConfig = pickle.loads(calls.get()[0])
    if sys.platform != "win32":
        os.nice(config.niceness)
    library = Engine(config.data, config.cluster)
    if config.warm_up:
        with contextlib.suppress(Exception):  # the first job meets the same fault, and can report it
            config.warm_up(Job(library, threading.Event(), lambda _: None))
    while True:
        call, cancel = calls.get()
        outbox.send(Started())
        _run(call, Job(library, cancel, outbox.report), config, outbox)


def _take_pipes() -> tuple[BinaryIO, _Outbox]:
    """Moved out of the way of libraries that print, and of the job's own child processes."""
    inbox, outbox = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return inbox, _Outbox(outbox)


def _listen(inbox: BinaryIO, calls: _Calls) -> None:
    cancel = threading.Event()
    while len(header := inbox.read(HEADER.size)) == HEADER.size:
        if length := HEADER.unpack(header)[0]:
            cancel = threading.Event()
            calls.put((inbox.read(length), cancel))
        else:
            cancel.set()
    # The bot is gone, so nobody waits for this work.
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


def _run(call: bytes, job: Job, config: WorkerConfig, outbox: _Outbox) -> None:
    if config.time_limit_s:
        # The bot keeps the time. Should it be killed, this ends even a codec that hangs while holding the GIL.
        faulthandler.dump_traceback_later(config.time_limit_s + 10, exit=True)
    try:
        _limit_memory(config, job.library)
        function, args, kwargs = pickle.loads(call)
        outbox.send(Finished(function(job, *args, **kwargs)))
    except HashprintError as error:
        outbox.send(Finished(error=error))
    except MemoryError:
        outbox.send(Finished(error=JobFailedError("memory")))
    except Exception:
        outbox.send(Finished(error=JobFailedError("bug", traceback.format_exc())))
    finally:
        faulthandler.cancel_dump_traceback_later()


def _limit_memory(config: WorkerConfig, library: Engine) -> None:
    """The limit leaves out mapped shards, but counts their graphs, so the allowance grows with the index."""
    if config.memory_limit_mb is not None:
        limit_memory((config.memory_limit_mb << 20) + _index_bytes(library))


def _index_bytes(library: Engine) -> int:
    try:
        return sum(file.stat().st_size for shard in library.generation().shards for file in shard.folder.iterdir())
    except (HashprintError, OSError):
        return 0  # some jobs need no index, and the others report its fault


if __name__ == "__main__":
    main()
