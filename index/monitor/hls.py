"""An HLS stream: a playlist that is fetched again and again, and the short files that it lists."""

import io
import time
from collections.abc import Iterable, Iterator
from typing import Any

import httpx
import m3u8
import numpy as np

from hashprint.arrays import Samples
from hashprint.audio.decode import stream_mono
from hashprint.errors import AudioError
from hashprint.fingerprint.params import RATE_HZ

_LARGEST_BYTES = 64 << 20
_LONGEST_SEGMENT_S = 60
_STALLED_AFTER = 6  # target durations with no new segment


class StreamFault(Exception):
    """A stream that has ended, or that cannot be followed. The text completes "The stream cannot be read: "."""


def read_whole(pieces: Iterable[bytes]) -> bytes:
    whole = bytearray()
    for piece in pieces:
        whole += piece
        if len(whole) > _LARGEST_BYTES:
            raise StreamFault("a playlist or a segment is over 64 MB")
    return bytes(whole)


class HlsReader:
    """Remembers its place, so that after a short drop nothing is lost or heard twice."""

    def __init__(self, client: httpx.Client) -> None:
        self._client = client
        self._next: int | None = None  # the number of the segment to fetch
        self._has_heard = False
        self.window_s = 0.0  # how far back the server keeps the sound

    def sound(self, address: str, text: str) -> Iterator[tuple[Samples, int]]:
        """Mono blocks with their rates, until the playlist says that it is complete."""
        playlist = _parse(text, address)
        if playlist.is_variant:
            playlist = self._load(address := _best_variant(playlist))
        fresh_at = time.monotonic()
        while True:
            for number, segment in self._unheard(playlist):
                yield from self._decode(number, segment)
                fresh_at = time.monotonic()
            if playlist.is_endlist:
                return
            target_s = min(max(playlist.target_duration or 6, 1), _LONGEST_SEGMENT_S)
            if time.monotonic() > fresh_at + _STALLED_AFTER * target_s:
                raise StreamFault("its playlist has stopped growing")
            time.sleep(target_s / 2)
            playlist = self._load(address)

    def _unheard(self, playlist: Any) -> list[tuple[int, Any]]:
        numbered = list(enumerate(playlist.segments, playlist.media_sequence or 0))
        if not numbered:
            return []
        self.window_s = sum(segment.duration or 0 for segment in playlist.segments)
        first, last = numbered[0][0], numbered[-1][0]
        if self._next is None:
            self._next = first if playlist.is_endlist else last
        elif last + len(numbered) < self._next - 1:  # the server counts afresh; a stale copy is not so far behind
            self._next = first
        return numbered[max(0, self._next - first) :]

    def _decode(self, number: int, segment: Any) -> Iterator[tuple[Samples, int]]:
        if segment.key and segment.key.method != "NONE":
            raise StreamFault("it is encrypted")
        if segment.byterange:
            raise StreamFault("its segments are ranges of one file, which is not supported")
        try:
            opening = segment.init_section and self._fetch(segment.init_section.absolute_uri)
            yield from stream_mono(io.BytesIO((opening or b"") + self._fetch(segment.absolute_uri)))
            self._has_heard = True
        except (httpx.HTTPStatusError, AudioError):
            if not self._has_heard:
                raise
            lost_s = min(max(0, segment.duration or 0), _LONGEST_SEGMENT_S)
            yield np.zeros(round(lost_s * RATE_HZ), np.float32), RATE_HZ
        self._next = number + 1

    def _load(self, address: str) -> Any:
        with self._client.stream("GET", address) as response:
            text = read_whole(response.raise_for_status().iter_bytes()).decode("utf-8-sig", errors="replace")
        return _parse(text, str(response.url))

    def _fetch(self, address: str) -> bytes:
        with self._client.stream("GET", address) as response:
            return read_whole(response.raise_for_status().iter_bytes())


def _parse(text: str, address: str) -> Any:
    try:
        playlist = m3u8.loads(text, uri=address)
        playlist.segments[:] = [segment for segment in playlist.segments if segment.absolute_uri]
        if not all(np.isfinite(segment.duration or 0) for segment in playlist.segments):
            raise ValueError
    except Exception:  # the parser has no error of its own for a bad value
        raise StreamFault("its playlist is damaged") from None
    return playlist


def _best_variant(playlist: Any) -> str:
    """A rendition of the sound alone, if there is one; else the variant that costs least."""
    sounds = [media for media in playlist.media if media.type == "AUDIO" and media.uri]
    variants = sorted(playlist.playlists, key=lambda variant: variant.stream_info.bandwidth or 0)
    if not (choices := sorted(sounds, key=lambda media: media.default != "YES") + variants):
        raise StreamFault("its playlist names no stream")
    return choices[0].absolute_uri
