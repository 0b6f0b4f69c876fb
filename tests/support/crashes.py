"""Stops a forked copy of a test at a chosen step of its writing."""

import errno
import itertools
import os
import signal
import sys

import pytest

from hashprint.errors import HashprintError

needs_fork = pytest.mark.skipif(sys.platform != "linux", reason="stops a forked copy of the test at each step")


def in_a_child(prepare, work):
    """0 if the work succeeded, 1 if it gave a message for people, 2 for a traceback, or minus the fatal signal."""
    if not (child := os.fork()):
        status = 2
        try:
            prepare()
            work()
            status = 0
        except HashprintError:
            status = 1
        finally:
            os._exit(status)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def kill_at(step):
    steps = itertools.count()

    def watch(event, arguments):
        changes_disk = event in ("os.mkdir", "os.rename", "os.remove", "os.rmdir") or is_writing(event, arguments)
        if changes_disk and next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(watch)


def fill_disk_at(step):
    steps = itertools.count()

    def watch(event, arguments):
        if (event == "os.mkdir" or is_writing(event, arguments)) and next(steps) >= step:
            raise OSError(errno.ENOSPC, "No space left on device")

    sys.addaudithook(watch)


def limit_file_size(step):
    """Writes then really stop part-way, also those of C++ code."""
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (int(100 * 1.6**step),) * 2)


def is_writing(event, arguments):
    return event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
