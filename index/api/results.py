"""The promised part of each result. Fields are taken by name only, so that more can be added."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from index import results


@dataclass(frozen=True, kw_only=True)
class Track:
    """A file in the library, or one song of an album in one file. `artist` and `album` are empty when unknown."""

    path: Path
    title: str
    artist: str
    album: str
    duration_s: float
    start_s: float = 0.0  # in the file


@dataclass(frozen=True, kw_only=True)
class Match:
    """A track that a clip may come from."""

    track: Track
    offset_s: float  # where the clip starts in the track
    confidence: float  # 0 to 1
    pitch_semitones: float  # the clip's pitch above the track's
    tempo: float  # the clip's tempo divided by the track's
    kind: Literal["recording", "performance", "melody"] = "recording"  # that very one; played again; hummed
    also: tuple[Track, ...] = ()  # the other tracks that hold the same audio, such as a mix or a compilation


@dataclass(frozen=True, kw_only=True)
class Answer:
    """`matches` holds the best five, best first, whatever the verdict; and none for silence."""

    verdict: Literal["match", "possible", "none"]
    matches: tuple[Match, ...]


@dataclass(frozen=True, kw_only=True)
class Segment:
    """One track's stretch of a mix."""

    start_s: float
    end_s: float
    confidence: float  # in its start, 0 to 1
    track: Track | None  # None unless the library has it
    in_s: float | None = None  # where a known track can first be heard; it takes over at `start_s`
    out_s: float | None = None  # where it is gone


@dataclass(frozen=True, kw_only=True)
class Update:
    """What an update did, in tracks."""

    tracks: int  # in the library now
    added: int
    changed: int
    moved: int
    removed: int
    failed: dict[Path, str]  # every file that is not indexed, with the cause and the remedy
    missing_folders: tuple[Path, ...]  # missing or empty just now; their tracks were kept


def public_track(track: results.IndexedTrack) -> Track:
    return Track(
        path=Path(track.path),
        title=track.title,
        artist=track.artist,
        album=track.album,
        duration_s=track.duration_s,
        start_s=track.start_s,
    )


def public_answer(answer: results.SearchResult) -> Answer:
    matches = tuple(
        Match(
            track=public_track(match.track),
            offset_s=float(match.offset_s),
            confidence=float(match.confidence),
            pitch_semitones=float(match.pitch_semitones),
            tempo=float(match.tempo),
            kind=match.kind,
            also=tuple(map(public_track, match.also)),
        )
        for match in answer.matches
    )
    return Answer(verdict=answer.verdict, matches=matches)


def public_update(summary: results.UpdateSummary) -> Update:
    return Update(
        tracks=summary.tracks,
        added=summary.added,
        changed=summary.changed,
        moved=summary.moved,
        removed=summary.removed,
        failed={Path(failure.path): failure.reason for failure in summary.failed},
        missing_folders=tuple(map(Path, summary.missing_folders)),
    )
