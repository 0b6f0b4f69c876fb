"""What a file's bytes say before any codec sees them: where the sound starts, and whether its end is missing."""

import re
from collections.abc import Callable, Iterator

from hashprint.audio.readers import Window
from hashprint.audio.tags import syncsafe

CONTAINER = re.compile(
    rb"OggS\0|fLaC[\0\x80]|RIFF....(WAVE|AVI )|RF64|FORM....AIF|....ftyp|caff|"
    rb"\x30\x26\xb2\x75|\x1a\x45\xdf\xa3|wvpk|MAC ",
    re.DOTALL,
)
# Long enough not to occur by chance in megabytes of something else.
_START_AFTER_JUNK = re.compile(rb"OggS\0\x02\0\0|fLaC[\0\x80]\0\0\x22|RIFF....WAVE|FORM....AIF[FC]", re.DOTALL)
_ASF_FILE_SIZE = re.compile(rb"\xa1\xdc\xab\x8c.{36}(.{8})", re.DOTALL)
_ADTS_SYNC = re.compile(rb"\xff[\xf0\xf1\xf8\xf9]")
_MP3_SYNC = re.compile(rb"\xff[\xfa\xfb\xf2\xf3\xe2\xe3]")
_MP3_KBPS = {
    True: (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0),  # MPEG-1
    False: (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0),
}
_LONGEST_JUNK_BYTES = 4 << 20
_LONGEST_OGG_PAGE_BYTES = 65_307
_CONVINCING_FRAMES = 5


def openings(file: Window) -> Iterator[tuple[Window, str | None]]:
    """Ways to open the file, likeliest first: where to start, and the format if FFmpeg must be told."""
    start = _id3_bytes(file)
    head = file.peek(start, 16)
    if CONTAINER.match(head):
        yield file.since(0 if start < 1 << 19 and head.startswith(b"fLaC") else start), None
        return
    if _ADTS_SYNC.match(head) or _MP3_SYNC.match(head):  # behind a large cover, FFmpeg would go by the extension
        yield file, "aac" if _ADTS_SYNC.match(head) else "mp3"
    junk = file.peek(start, _LONGEST_JUNK_BYTES)
    if found := _START_AFTER_JUNK.search(junk):
        yield file.since(start + found.start()), None
    yield file, None
    for container_format, sync, frame_bytes in (("mp3", _MP3_SYNC, _mp3_bytes), ("aac", _ADTS_SYNC, _adts_bytes)):
        if (first_frame := _first_frame(junk, sync, frame_bytes)) is not None:
            yield file.since(start + first_frame), container_format


def looks_like_audio(file: Window) -> bool:
    head = file.peek(0, 16)
    return bool(CONTAINER.match(head) or _MP3_SYNC.match(head) or head.startswith(b"ID3"))


def states_its_length(file: Window, container_format: str) -> bool:
    """Whether the file states its duration. If not, FFmpeg guesses it from the size and the first bit rate."""
    if container_format == "mp3":
        return re.search(rb"Xing|Info|VBRI", file.peek(_id3_bytes(file), 64)) is not None
    return container_format.partition(",")[0] in ("aiff", "ape", "flac", "matroska", "mov", "wv")


def is_cut_off(file: Window) -> bool:
    """Whether the file's end is missing, for the containers whose duration FFmpeg takes from whatever is left."""
    head = file.peek(0, 8)
    if head.startswith(b"RIFF"):
        stated = int.from_bytes(head[4:], "little")
        return file.size + 1024 < stated < 0x7FFF_0000  # programs that write to a pipe state a huge size
    if head.startswith(b"\x30\x26\xb2\x75") and (found := _ASF_FILE_SIZE.search(file.peek(0, 1 << 16))):
        return file.size < int.from_bytes(found[1], "little")
    if head.startswith(b"OggS"):
        tail = file.peek(max(0, file.size - _LONGEST_OGG_PAGE_BYTES))
        page = tail[max(0, tail.rfind(b"OggS\0")) :]
        return page.startswith(b"OggS") and (
            len(page) < 27 or len(page) < 27 + page[26] + sum(page[27 : 27 + page[26]])
        )
    return False


def _id3_bytes(file: Window) -> int:
    end = 0
    while len(header := file.peek(end, 10)) == 10 and header.startswith(b"ID3"):
        end += 10 + syncsafe(header[6:]) + (10 if header[5] & 0x10 else 0)
    return end


def _first_frame(content: bytes, sync: re.Pattern[bytes], frame_bytes: Callable[[bytes], int]) -> int | None:
    """The first sync word from which several frames follow one another."""
    for found in sync.finditer(content):
        position = found.start()
        for _ in range(_CONVINCING_FRAMES):
            header = content[position : position + 6]
            if len(header) < 6 or not sync.match(header) or not (length := frame_bytes(header)):
                break
            position += length
        else:
            return found.start()
    return None


def _adts_bytes(header: bytes) -> int:
    return int.from_bytes(header[3:6], "big") >> 5 & 0x1FFF


def _mp3_bytes(header: bytes) -> int:
    version = header[1] >> 3 & 3
    rate_hz = (44_100, 48_000, 32_000, 0)[header[2] >> 2 & 3] // {3: 1, 2: 2, 0: 4}[version]
    kbps = _MP3_KBPS[version == 3][header[2] >> 4]
    return (144_000 if version == 3 else 72_000) * kbps // rate_hz + (header[2] >> 1 & 1) if rate_hz and kbps else 0
