"""The songs of a file that holds a whole album, from its cue sheet or its chapters."""

import re
from collections.abc import Sequence
from dataclasses import replace

from hashprint.audio.metadata import Chapter
from hashprint.util.text import decode_escaped
from index.collection.naming import DASH, VARIOUS, readable
from index.collection.sheets import Sheet, parse_sheet
from index.results import IndexedTrack

_SHORTEST_S = 1.0
# Also an ISRC, which FFmpeg gives as the title of a track in FLAC's own cue sheet.
_NO_TITLE = re.compile(r"(chapter|track)? ?\d{0,2}|\d+:\d\d[\d:.]*|(?-i:ID|[A-Z]{2}[A-Z\d]{3}\d{7})|\?+", re.IGNORECASE)
_NUMBER = re.compile(r"(?:0\d|\d{1,2}(?:[.)]| -)) +(?=\S)")


def embedded_sheet(text: str, code_page: str = "") -> Sheet | None:
    """The sheet in a file's `CUESHEET` tag, if it is about that one file."""
    sheets = parse_sheet(decode_escaped([text], code_page)[0]) if text else []
    return sheets[0] if len(sheets) == 1 else None


def songs_of(
    whole: IndexedTrack, sheet: Sheet | None, chapters: Sequence[Chapter], code_page: str = ""
) -> list[IndexedTrack]:
    """The songs in order, each still with the file's id. There are none unless the file holds two or more."""
    listed: list[Chapter] = []
    for each in sorted(sheet.chapters(whole.duration_s) if sheet else chapters, key=lambda each: each.start_s):
        if (listed[-1].start_s + _SHORTEST_S if listed else 0) <= each.start_s <= whole.duration_s - _SHORTEST_S:
            listed.append(each)
    if len(listed) < 2:
        return songs_of(whole, None, chapters, code_page) if sheet else []
    album, artist = readable([sheet.album, sheet.artist]) if sheet else ("", "")
    album, artist = album or whole.album or whole.title, artist or whole.artist
    artist = "" if VARIOUS.fullmatch(artist) else artist
    names = readable([text for each in listed for text in (each.title, each.artist)], code_page)
    titles, artists = names[::2], names[1::2]
    if all(map(_NUMBER.match, titles)):
        titles = [_NUMBER.sub("", title, count=1) for title in titles]
    # One "Title - Reprise" among an artist's songs names no other artist.
    has_artists_in_titles = not any(artists) and (not artist or all(map(DASH.search, titles)))
    ends_s = [*(each.start_s for each in listed[1:]), whole.duration_s]
    songs = []
    for number, (each, title, own, end_s) in enumerate(zip(listed, titles, artists, ends_s, strict=True), 1):
        if has_artists_in_titles and DASH.search(title):
            own, title = DASH.split(title, maxsplit=1)
        if _NO_TITLE.fullmatch(title) and not (title.isdigit() and int(title) != number):
            title = f"{album}, track {number}"
        song = replace(whole, title=title, artist=own or artist, album=album)
        songs.append(replace(song, start_s=each.start_s, duration_s=end_s - each.start_s))
    return songs
