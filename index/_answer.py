"""What a search returns."""

from dataclasses import dataclass
from typing import Literal

Verdict = Literal["match", "possible", "none"]


@dataclass(frozen=True)
class Track:
    id: int
    path: str
    title: str
    artist: str  # empty when unknown, like the album
    album: str
    duration_s: float


@dataclass(frozen=True)
class Match:
    track: Track
    offset_s: float  # where the clip starts in the track
    confidence: float  # the chance that this is the right track
    pitch_semitones: float = 0.0  # the clip's pitch above the track's
    tempo: float = 1.0  # the clip's pace over the track's
    # Where the part that was recognised begins, in the clip and in the track. A clip may start before its track
    # does; `offset_s` is then 0, but `heard_in_track_s` stays exact and may be negative.
    heard_in_clip_s: float = 0.0
    heard_in_track_s: float = 0.0


@dataclass(frozen=True)
class Answer:
    verdict: Verdict
    matches: tuple[Match, ...]  # the best five whatever the verdict, and none for silence
    method: str = "auto"
    clip_s: float = 0.0
    reranked: bool = False  # the library was too large for this method, so it only reordered the main engine's best
