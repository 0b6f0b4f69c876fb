"""What the sources report to the judge."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from hashprint.matching.shifts import UNSHIFTED, Shift


@dataclass(frozen=True)
class Finding:
    """One source's measures of one track, at the place where the clip fits it best."""

    source: str  # as in judge.toml
    position: int  # of the track, in the searcher
    features: Mapping[str, float]
    in_clip_s: float = 0.0  # where the part that fits begins
    in_track_s: float = 0.0
    shift: Shift = UNSHIFTED
    is_rough: bool = False  # another stage may place it better, so the search does not end at once
    detail: object = field(default=None, compare=False)  # for the pictures of "Why?"
