"""The worker process that serves indexing and the chat: its start command, its protocol and its main loop.

A message is a pickle preceded by its length. On standard input the parent sends a `Runner`, and then one
`(call, time_limit_s)` at a time, which `CANCEL` may follow. On standard output the worker answers each call with
`Started`, any progress reports, and `Finished`. It exits when standard input closes.
"""

import contextlib
import faulthandler
import math
import os
import pickle
import queue
import signal
import struct
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from index.workers.limits import be_killed_first, keep_freed_memory, limit_memory

HEADER = struct.Struct("<Q")  # the length of the pickle that follows
CANCEL = HEADER.pack(0)
Send = Callable[[object], None]

_MAIN = "import sys; sys.path[:] = sys.argv[1:]; from index.workers.process import serve; serve()"
_Inbox = queue.SimpleQueue[tuple[bytes, threading.Event]]


@dataclass(frozen=True)
class Started:
    """The worker has taken the call. If it dies after this, the call is the likely cause."""


@dataclass(frozen=True)
class Finished:
    result: Any = None
    error: Exception | None = None


class Runner:
    """How a worker runs its calls. This one calls them with no arguments, as indexing needs."""

    def prepare(self) -> None:
        """Runs once in the worker, before the first call."""
        lower_priority(5)  # searches go first

    def memory_limit_bytes(self) -> int | None:
        return 4 << 30  # about twice what the longest track needs, with every extra print

    def run(self, call: Any, cancel: threading.Event, send: Send) -> Any:
        return call()

    def picklable_error(self, error: Exception) -> Exception:
        """The error to send to the parent, with its traceback as a note."""
        try:
            copy = pickle.loads(pickle.dumps(error))
        except Exception:  # some libraries' errors cannot be unpickled, which would stop the parent
            copy = RuntimeError(repr(error))
        copy.add_note(traceback.format_exc())
        return copy


def start_command() -> list[str]:
    """The command line of a worker. Start it with `process_group=0`, so that Ctrl-C reaches only the parent.

    It has this process's flags and import path, but never runs its script. The current folder stays off the path,
    since it may hold a bot.py or an index.py.
    """
    flags = subprocess._args_from_interpreter_flags()  # type: ignore[attr-defined]
    path = [str(entry or Path(__file__).parents[2]) for entry in sys.path]
    return [sys.executable, *flags, "-P", "-c", _MAIN, *path]


def frame(message: object) -> bytes:
    """The message as it is written to a pipe."""
    payload = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return HEADER.pack(len(payload)) + payload


def read_frames(pipe: IO[bytes]) -> Iterator[bytes]:
    """The pickle of each complete message, until the pipe closes. That of `CANCEL` is empty."""
    while len(header := pipe.read(HEADER.size)) == HEADER.size:
        (length,) = HEADER.unpack(header)
        if len(payload := pipe.read(length)) < length:
            return
        yield payload


def lower_priority(niceness: int) -> None:
    if sys.platform != "win32":
        os.nice(niceness)


def serve() -> None:
    """The worker's main loop."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Windows ignores `process_group`
    pipe, send = _take_pipes()
    keep_freed_memory()
    be_killed_first()
    inbox: _Inbox = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, inbox), daemon=True).start()
    runner: Runner = pickle.loads(inbox.get()[0])
    runner.prepare()
    with contextlib.suppress(MemoryError):  # too little is left even to report it
        while True:
            message, cancel = inbox.get()
            send(frame(Started()))
            send(_answer(runner, message, cancel, lambda progress: send(frame(progress))))


def _take_pipes() -> tuple[IO[bytes], Callable[[bytes], None]]:
    """The pipe from the parent, and a function that writes to the parent. What libraries print goes to stderr."""
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    lock = threading.Lock()  # a call's threads may report progress

    def send(message: bytes) -> None:
        with lock, contextlib.suppress(BrokenPipeError):  # the parent is gone, and `_listen` ends this process
            outgoing.write(message)
            outgoing.flush()

    return incoming, send


def _listen(pipe: IO[bytes], inbox: _Inbox) -> None:
    """Queues the parent's messages. Once the parent is gone, ends this process and any that it started."""
    cancel = threading.Event()
    try:
        for payload in read_frames(pipe):
            if payload:
                cancel = threading.Event()
                inbox.put((payload, cancel))
            else:
                cancel.set()
    finally:
        if sys.platform != "win32" and os.getpgrp() == os.getpid():
            os.killpg(0, signal.SIGKILL)
        os._exit(1)


def _answer(runner: Runner, message: bytes, cancel: threading.Event, send: Send) -> bytes:
    """The framed `Finished` of one call."""
    limit_bytes = runner.memory_limit_bytes()
    try:
        limit_memory(limit_bytes)
        call, time_limit_s = pickle.loads(message)
        if time_limit_s < math.inf:
            # The parent keeps the time. Should it be killed, this ends even a codec that hangs while holding the GIL.
            faulthandler.dump_traceback_later(time_limit_s + 10, file=2, exit=True)
        return frame(Finished(runner.run(call, cancel, send)))
    except Exception as error:
        limit_memory(limit_bytes)  # the call may have left it lower
        return frame(Finished(error=runner.picklable_error(error)))
    finally:
        faulthandler.cancel_dump_traceback_later()
