"""What a track is called: by its tags, else by its file's name."""

import os
import re
import unicodedata
from collections.abc import Mapping
from pathlib import PurePath

from hashprint.util.text import decode_text, one_line

_LONGEST_NAME = 300
_TRACK_NUMBER = re.compile(r"^(?:\d{1,2}(?:\s+-|\.)|0\d)\s+(?=\S)")
_DASH = re.compile(r"\s+[-–—]\s+")


def names_in_tags(tags: Mapping[str, str]) -> tuple[str, str, str]:
    """Title, artist and album, each empty if the tags lack it."""
    artists = (_tidy(tags.get(key, "")) for key in ("artist", "album_artist", "author", "performer"))
    return _tidy(tags.get("title", "")), next(filter(None, artists), ""), _tidy(tags.get("album", ""))


def title_and_artist(path: str, tagged_title: str, tagged_artist: str) -> tuple[str, str]:
    """The title and the artist, from the tags or else from a file name such as `03 - Artist - Title.mp3`."""
    if tagged_title:
        return tagged_title, tagged_artist
    stem = _TRACK_NUMBER.sub("", _tidy(_readable(PurePath(path).stem)))
    *artist, title = _DASH.split(stem, maxsplit=1)
    return title or "?", tagged_artist or "".join(artist)


def _readable(name: str) -> str:
    raw = os.fsencode(name)
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return decode_text(raw)


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFC", one_line(text[: 4 * _LONGEST_NAME]))[:_LONGEST_NAME]
