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


@dataclass(frozen=True)
class Answer:
    verdict: Verdict
    matches: tuple[Match, ...]  # the best five whatever the verdict, and none for silence
    method: str = "auto"
    clip_s: float = 0.0
    reranked: bool = False  # the library was too large for this method, so it only reordered the main engine's best
