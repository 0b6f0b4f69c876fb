"""Finding the music files under a folder."""

import contextlib
import os
import re
import stat
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from index.results import Failure
from index.store.catalog import FileRow

_MUSIC_SUFFIXES = frozenset(
    "3gp aac ac3 aif aifc aiff alac amr ape asf au avi caf dsf eac3 flac flv m2ts m4a m4b m4v mka mkv mov mp2 mp3 mp4 "
    "mpc mpeg mpg mts oga ogg ogv opus spx tta w64 wav wave weba webm wma wmv wv".split()
)
# Not worth opening on every run to see whether they are music under a wrong name. The last few are still downloading.
_OTHER_SUFFIXES = frozenset(
    "accurip bmp cue db gif ini jpeg jpg json log lrc m3u m3u8 md5 nfo pdf pls png sfv webp xml "
    "crdownload part tmp".split()
)
_MUSIC_SIGNATURE = re.compile(
    rb"ID3[\2-\4]|fLaC|OggS|RIFF....WAVE|FORM....AIF|....ftyp(M4A|mp4|isom)|\x30\x26\xb2\x75|\x1a\x45\xdf\xa3"
    rb"|\xff[\xfa\xfb\xf2\xf3\xf1]",
    re.DOTALL,
)
# Only these, not every name that starts with a dot: "...And Justice for All" is an album.
_SYSTEM_NAME = re.compile(
    r"\._.*|\.Trash.*|\.AppleDouble|\.git|\.stversions|@eaDir|\$RECYCLE\.BIN|lost\+found", re.DOTALL
)


@dataclass
class Listing:
    files: list[FileRow] = field(default_factory=list)  # those reached without a link come first
    failures: list[Failure] = field(default_factory=list)
    unreachable: list[str] = field(default_factory=list)  # whatever was indexed at or under these may still exist


def list_music(folder: str, *, skip: Path | None = None, heartbeat: Callable[[], None] = lambda: None) -> Listing:
    """The music files under a folder, and what could not be read. Follows links, and enters each folder once.

    `skip` is the data folder, which may lie among the music.
    """
    listing = Listing()
    # A link to a folder above is a loop, not a wish to index all that lies beside the music.
    seen = set()
    for barred in (*Path(os.path.realpath(folder)).parents, *filter(None, [skip])):
        with contextlib.suppress(OSError):
            seen.add(_identity(barred.stat()))
    pending = deque([folder])
    while pending:
        heartbeat()
        path = pending.popleft()
        try:
            identity = _identity(Path(path).stat())
            if identity in seen and path != folder:
                continue
            seen.add(identity)
            with os.scandir(path) as entries:
                ordered = sorted(entries, key=lambda entry: (entry.is_symlink(), entry.name))
        except OSError as error:
            listing.unreachable.append(path)
            reason = f"The folder cannot be read: {error.strerror}. Check its permissions."
            listing.failures.append(Failure(path, "unreadable", reason))
            continue
        subfolders = [entry for entry in ordered if _note(entry, listing)]
        pending.extendleft(entry.path for entry in reversed(subfolders) if not entry.is_symlink())
        pending.extend(entry.path for entry in subfolders if entry.is_symlink())
    return listing


def has_music(folder: str) -> bool:
    return bool(list_music(folder).files)


def why_no_music(folder: str) -> str:
    """A sentence for the owner that says why the folder gave no music, and what to do."""
    try:
        next(Path(folder).iterdir(), None)
    except FileNotFoundError:
        return f"The folder {folder} does not exist: check its name, and that its disk is mounted."
    except NotADirectoryError:
        return f"{folder} is a file: name the folder that holds the music."
    except OSError as error:
        return f"The folder {folder} cannot be read ({error.strerror}): check its permissions."
    return f"The folder {folder} holds no music files: put some there, or check that its disk is mounted."


def _note(entry: os.DirEntry[str], listing: Listing) -> bool:
    """Add the entry to the listing if it is music. True if it is a folder to enter."""
    if _SYSTEM_NAME.fullmatch(entry.name):
        return False
    suffix = entry.name.rpartition(".")[2].lower()
    try:
        if entry.is_dir():
            return True
        if suffix in _OTHER_SUFFIXES:
            return False
        status = entry.stat()
    except OSError as error:
        if suffix in _MUSIC_SUFFIXES:
            reason = f"The file cannot be opened: {error.strerror}. If it is a link, check where it leads."
            listing.failures.append(Failure(entry.path, "unreadable", reason))
        listing.unreachable.append(entry.path)  # such as a link to a disk that is not mounted
        return False
    if stat.S_ISREG(status.st_mode) and (suffix in _MUSIC_SUFFIXES or _starts_like_music(entry.path)):
        # Tag editors may put the modification time back, but cannot put back the time of change.
        listing.files.append(FileRow(entry.path, status.st_size, f"{status.st_mtime_ns} {status.st_ctime_ns}"))
    return False


def _starts_like_music(path: str) -> bool:
    try:
        with Path(path).open("rb") as file:
            return _MUSIC_SIGNATURE.match(file.read(16)) is not None
    except OSError:
        return False


def _identity(status: os.stat_result) -> tuple[int, int]:
    return status.st_dev, status.st_ino


def within(places: list[str]) -> Callable[[str], bool]:
    """A test for paths that are one of `places`, or lie under one."""
    exact, prefixes = set(places), tuple(place.rstrip(os.sep) + os.sep for place in places)
    return lambda path: path in exact or path.startswith(prefixes)
