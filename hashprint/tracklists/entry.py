"""A track as a tracklist names it."""

from dataclasses import dataclass

from hashprint.tracklists.notes import Note

UNKNOWN = "ID"  # what DJs call a track that nobody has named

Starts = tuple[float | None, ...]  # in seconds, one for each entry


@dataclass(frozen=True)
class Entry:
    artist: str = ""
    title: str = ""  # both are empty for an unknown track
    start_s: float | None = None

    @property
    def name(self) -> str:
        return " - ".join(filter(None, (self.artist, self.title or UNKNOWN)))

    @property
    def is_named(self) -> bool:
        return bool(self.artist or self.title)


@dataclass(frozen=True)
class Tracklist:
    entries: tuple[Entry, ...]
    notes: tuple[Note, ...] = ()  # a note for each line that gave no entry
    other_starts_s: Starts = ()  # a less likely reading of the times, which the mix's length may favour


def entry(artist: str, title: str, start_s: float | None) -> Entry:
    """An entry in which the placeholders `ID` and `?` become empty names."""
    artist, title = ("" if text.strip("? ") in ("", UNKNOWN, "id") else text.strip() for text in (artist, title))
    return Entry(artist, title, start_s)
