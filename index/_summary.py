"""What the library reports: the progress and the outcome of an update, and its state."""

from dataclasses import dataclass
from typing import Literal

Stage = Literal["scanning", "comparing", "indexing", "finishing"]


@dataclass(frozen=True)
class Progress:
    stage: Stage
    done: int = 0  # files
    total: int = 0  # 0 while unknown
    fraction: float = 0.0  # of the stage's work, by bytes
    remaining_s: float | None = None


@dataclass(frozen=True)
class Failure:
    path: str
    code: str  # as AudioError's, and "crashed"
    reason: str  # holds no path


@dataclass(frozen=True)
class UpdateSummary:
    tracks: int  # in the index now
    added: int = 0
    changed: int = 0
    moved: int = 0
    removed: int = 0
    copies: int = 0  # files that repeat an indexed one byte for byte
    failed: tuple[Failure, ...] = ()  # every file that is not indexed, also those that failed in earlier runs
    damaged: tuple[str, ...] = ()  # paths indexed in this run of which only a part could be decoded
    folders: tuple[str, ...] = ()  # all that the index follows
    missing_folders: tuple[str, ...] = ()  # missing or empty just now; their tracks were kept
    learned: bool = False  # the filters are new, so every track was read
    repaired: bool = False  # the index was damaged
    elapsed_s: float = 0.0


@dataclass(frozen=True)
class Status:
    tracks: int
    hours: float
    size_bytes: int
    shards: int
    generation: int
    updated_at: float  # seconds since the epoch
    folders: tuple[str, ...]
    extra_prints: tuple[str, ...]
    failed: tuple[Failure, ...]
    kernel: str
