"""What is found in a mix."""

from dataclasses import dataclass

from hashprint.arrays import Features
from hashprint.mixes.tempo_key import TempoKey
from hashprint.tracklists.entry import Entry
from hashprint.tracklists.notes import Note
from index.mixes.presence import Presence
from index.monitor.play import Play


@dataclass(frozen=True)
class MixSegment:
    start_s: float
    end_s: float
    confidence: float  # the chance that the true start is within about 10 s
    artist: str = ""  # the tracklist's, or else the library's; empty when unknown, like the title
    title: str = ""
    play: Play | None = None  # if the library has the track
    tempo_key: TempoKey | None = None
    presence: Presence | None = None  # with `play`

    @property
    def in_s(self) -> float | None:
        """Where the track can first be heard, if the library has it. It takes over at `start_s`."""
        return float(min(self.play.start_s, self.start_s)) if self.play else None

    @property
    def out_s(self) -> float | None:
        """Where it is gone."""
        return float(max(self.play.end_s, self.end_s)) if self.play else None

    @property
    def is_unsure(self) -> bool:
        return self.confidence < 0.7

    @property
    def entry(self) -> Entry:
        return Entry(self.artist, self.title, self.start_s)


@dataclass(frozen=True)
class Mix:
    segments: tuple[MixSegment, ...]
    notes: tuple[Note, ...]
    title: str  # from its tags; empty if it has none
    similarity: Features  # of every moment to every other, square and small enough to draw

    @property
    def duration_s(self) -> float:
        return self.segments[-1].end_s

    @property
    def entries(self) -> list[Entry]:
        return [segment.entry for segment in self.segments]
