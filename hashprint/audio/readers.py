"""Views of a file as FFmpeg gets them.

They have no name, so a wrong extension does no harm. They never raise, because PyAV holds back an exception from a
callback until some later call, prints any that follow, and swallows Ctrl-C. They end the file instead, and
`errors` is read afterwards.
"""

import contextlib
import io
import signal
import threading
from collections.abc import Iterator
from typing import BinaryIO

CHUNK_BYTES = 1 << 16
_OGG_FIRST_PAGE = b"OggS\0\2" + bytes(8)  # flagged as a stream's beginning, at time 0
_OGG_HEADERS_BYTES = 512  # first pages closer than this open streams that play together, such as a video's
_MOST_KEPT_BYTES = 64 << 20


class Window:
    """A byte range of a seekable file."""

    def __init__(self, file: BinaryIO, start: int, end: int, errors: list[BaseException] | None = None) -> None:
        self._file, self._start, self.size = file, start, end - start
        self._position = 0
        self.errors = [] if errors is None else errors  # shared with the windows cut from this one

    def read(self, size: int = -1) -> bytes:
        chunk = self.peek(self._position, size)
        self._position += len(chunk)
        return chunk

    def peek(self, position: int, size: int = -1) -> bytes:
        left = self.size - position
        if left <= 0 or self.errors:
            return b""
        try:
            self._file.seek(self._start + position)
            return self._file.read(left if size < 0 else min(size, left))
        except BaseException as error:
            self.errors.append(error)
            return b""

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = offset + (0, self._position, self.size)[whence & 3]
        if position < 0:
            return -1
        self._position = position
        return position

    def tell(self) -> int:
        return self._position

    def since(self, start: int, end: int | None = None) -> "Window":
        return Window(self._file, self._start + start, self._start + (self.size if end is None else end), self.errors)

    def ogg_links(self) -> Iterator["Window"]:
        """A window for each of the Ogg files joined in this one.

        FFmpeg stops where the rate, channels or codec change.
        """
        start = last_first_page = 0
        for position in range(0, self.size, 16 * CHUNK_BYTES):
            chunk = self.peek(position, 16 * CHUNK_BYTES + len(_OGG_FIRST_PAGE) - 1)
            found = -1
            while (found := chunk.find(_OGG_FIRST_PAGE, found + 1)) >= 0:
                if position + found - last_first_page > _OGG_HEADERS_BYTES:
                    yield self.since(start, position + found)
                    start = position + found
                last_first_page = position + found
        yield self.since(start)


class Pipe:
    """A stream that cannot seek. It hands on bytes as they come, since a broadcast has no end to wait for."""

    def __init__(self, file: BinaryIO) -> None:
        self._read = getattr(file, "read1", file.read)
        self._waiting = b""
        self._ended = False
        self.is_blocking = False  # in the file's own read, which only an exception can interrupt
        self._link_bytes: int | None = None  # read of the current Ogg link
        self.errors: list[BaseException] = []

    def read(self, size: int) -> bytes:
        self.peek(0, 2 * len(_OGG_FIRST_PAGE))
        size = min(size, len(self._waiting))
        if self._link_bytes is not None:
            next_link = self._waiting.find(_OGG_FIRST_PAGE, max(0, _OGG_HEADERS_BYTES - self._link_bytes))
            if next_link >= 0:
                size = min(size, next_link)
            elif not self._ended:
                size = min(size, len(self._waiting) - len(_OGG_FIRST_PAGE))  # the rest may be the start of one
            self._link_bytes += size
        chunk, self._waiting = self._waiting[:size], self._waiting[size:]
        return chunk

    def peek(self, position: int, size: int) -> bytes:
        while len(self._waiting) < position + size and not self._ended:
            try:
                self.is_blocking = True
                chunk = b"" if self.errors else self._read(CHUNK_BYTES)
            except BaseException as error:
                self.errors.append(error)
                chunk = b""
            self.is_blocking = False
            self._waiting += chunk
            self._ended = not chunk
        return self._waiting[position : position + size]

    def ogg_links(self) -> Iterator["Pipe"]:
        while self.peek(0, 1):
            self._link_bytes = 0
            yield self
            while self.read(CHUNK_BYTES):
                pass


class Rewindable:
    """A pipe that keeps what is read from it, so that its start can be read once more."""

    def __init__(self, pipe: Pipe) -> None:
        self._pipe = pipe
        self._kept = io.BytesIO()
        self._is_keeping = True

    def read(self, size: int) -> bytes:
        if not self._is_keeping:
            return self._kept.read(size) or self._pipe.read(size)
        chunk = self._pipe.read(size) if self._kept.tell() < _MOST_KEPT_BYTES else b""
        self._kept.write(chunk)
        return chunk

    def rewind(self) -> None:
        """Starts again from the beginning, and keeps no more."""
        self._kept.seek(0)
        self._is_keeping = False

    def go_on(self) -> None:
        """Keeps no more."""
        self._kept, self._is_keeping = io.BytesIO(), False


@contextlib.contextmanager
def deferring_ctrl_c(reader: Window | Pipe) -> Iterator[None]:
    """Within it, Ctrl-C ends the file, and KeyboardInterrupt is raised on leaving.

    Python would raise it on entering the reader's next callback, before any `try`, and PyAV would swallow it.
    """
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    interrupt = KeyboardInterrupt()

    def defer(*_: object) -> None:
        if isinstance(reader, Pipe) and reader.is_blocking:
            reader.is_blocking = False
            raise KeyboardInterrupt
        reader.errors.append(interrupt)

    signal.signal(signal.SIGINT, defer)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        if interrupt in reader.errors:
            raise interrupt from None
