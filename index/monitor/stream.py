"""The sound at an address: an Icecast or HLS stream, a playlist that names one, or a file.

Only the owner's terminal may name an address. Our own client fetches every byte, so FFmpeg still opens nothing.
"""

import io
import itertools
import re
import time
from collections.abc import Callable, Iterator
from contextlib import closing

import httpx
import numpy as np

from hashprint.arrays import Samples
from hashprint.audio.decode import resample, stream_mono
from hashprint.errors import AudioError, HashprintError
from hashprint.fingerprint.params import RATE_HZ
from index.monitor.hls import HlsReader, StreamFault, read_whole

_SILENT_S = 15  # a connection that sends nothing for this long has dropped
_FIRST_PAUSE_S, _LONGEST_PAUSE_S = 0.5, 4.0
_MOST_REFERRALS = 4
_PLAYLIST = re.compile(rb"(\xef\xbb\xbf)?\s*(#EXTM3U|\[playlist\]|https?://)", re.IGNORECASE)
_LISTED_ADDRESS = re.compile(r"^(?:File\d+=)?\s*(https?://\S+)", re.IGNORECASE | re.MULTILINE)


def read_stream(address: str, tell: Callable[[str], None]) -> Iterator[Samples]:
    """Mono blocks at `RATE_HZ`, for as long as the stream lasts. `tell` hears of each drop and return.

    A stream that has given sound is tried again for ever. Silence stands for the time that was lost, so that times
    stay seconds since the start.
    """
    began_at, heard_s, pause_s = None, 0.0, 0.0
    with httpx.Client(timeout=_SILENT_S, follow_redirects=True, headers={"User-Agent": "Hashprint"}) as client:
        station = _Station(client, address)
        while True:
            try:
                for block in resample(station.sound(), RATE_HZ):
                    began_at = began_at or time.monotonic()
                    if pause_s:
                        tell("The stream is back.")
                    heard_s, pause_s = heard_s + len(block) / RATE_HZ, 0.0
                    yield block
                return
            except (httpx.HTTPError, httpx.InvalidURL, UnicodeError, AudioError, StreamFault) as error:
                if began_at is None or station.is_file:
                    raise HashprintError(f"The stream cannot be read: {_reason(error)}. Check its address.") from None
                if not pause_s:
                    tell(f"The stream has dropped: {_reason(error)}. Trying again until it is back.")
            time.sleep(pause_s := min(2 * pause_s or _FIRST_PAUSE_S, _LONGEST_PAUSE_S))
            while heard_s + 1 <= time.monotonic() - began_at - station.hls.window_s:
                heard_s += 1
                yield np.zeros(RATE_HZ, np.float32)


class _Station:
    def __init__(self, client: httpx.Client, address: str) -> None:
        self._client, self._address = client, address
        self.hls = HlsReader(client)
        self.is_file = False

    def sound(self) -> Iterator[tuple[Samples, int]]:
        """One connection's blocks, each with its rate. It ends only where the sound is meant to, and else raises."""
        address = self._address
        for _ in range(_MOST_REFERRALS):
            with self._client.stream("GET", address) as response:
                pieces = response.raise_for_status().iter_bytes()
                first = next(pieces, b"")
                pieces = itertools.chain([first], pieces)
                if not _PLAYLIST.match(first):
                    is_broadcast = any(name.startswith(("icy-", "ice-")) for name in response.headers)
                    self.is_file = "content-length" in response.headers and not is_broadcast
                    try:
                        with closing(stream_mono(io.BufferedReader(_Body(pieces)))) as blocks:
                            yield from blocks
                    except AudioError:
                        self.is_file = False  # such as a page that says the station is off the air
                        raise
                    if self.is_file:
                        return
                    raise StreamFault("the server ended it")
                text = read_whole(pieces).decode("utf-8-sig", errors="replace")
            if "#EXT-X-" in text:
                yield from self.hls.sound(str(response.url), text)
                return
            if not (listed := _LISTED_ADDRESS.search(text)):
                break
            address = listed[1]
        raise StreamFault("its playlist names no stream")


class _Body(io.RawIOBase):
    """A response's pieces as a file that cannot seek."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._waiting = pieces, b""

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        waiting = self._waiting or next(self._pieces, b"")
        count = min(len(buffer), len(waiting))
        buffer[:count], self._waiting = waiting[:count], waiting[count:]
        return count


def _reason(error: Exception) -> str:
    """The cause in a few words. httpx's own would quote the address, which may hold a password."""
    if isinstance(error, httpx.HTTPStatusError):
        return f"the server answered {error.response.status_code} {error.response.reason_phrase}".strip()
    if isinstance(error, httpx.TimeoutException):
        return f"nothing came for {_SILENT_S} s"
    if isinstance(error, httpx.InvalidURL | httpx.UnsupportedProtocol | UnicodeError):
        return "the address is not valid"
    if isinstance(error, AudioError):
        return "it is not audio that can be read"
    return str(error).rstrip(".") or "the connection broke"
