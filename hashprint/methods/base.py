"""What a method with its own stored prints must offer.

Distances share one scale: 0 for the same sound, and about 1 for sound that has nothing in common.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import soxr
from numpy.typing import NDArray

from hashprint.arrays import Samples

Stored = NDArray[Any]  # one track's rows

_DECOY_SEMITONES = (-3, 3)


@dataclass(frozen=True)
class Scores:
    distances: NDArray[np.float64]  # (tracks,)
    offsets_s: NDArray[np.float64]  # (tracks,), where the clip starts in each
    in_step: NDArray[np.float64] | None = None  # (tracks,), how well the order agrees, if the distance ignores order


@dataclass(frozen=True)
class Detail:
    """How a clip compares with one track, for the method's picture."""

    hop_s: float
    curve: NDArray[np.float64]  # the distance at each offset
    agreement: NDArray[np.bool_] | None = None  # (frames, bits), at the best offset


class Matcher(Protocol):
    @property
    def shortest_s(self) -> float:
        """The shortest clip that it can compare."""

    @property
    def row_limit(self) -> int:
        """The most stored rows that one clip is compared with: about a second of work."""

    def fingerprint(self, blocks: Iterable[Samples]) -> Stored:
        """One track's rows to store, from blocks of mono samples at the method's rate."""

    def compare(self, clip: Samples, tracks: Sequence[Stored]) -> Scores:
        """The clip's distance to each track, and where in each it starts."""

    def detail(self, clip: Samples, track: Stored) -> Detail | None:
        """The clip's distance along one track, or None if the method does not slide the clip along it."""


def decoy_distance(matcher: Matcher, clip: Samples, track: Stored) -> float:
    """What chance reaches: the least distance from the track to the clip played three semitones higher or lower.

    It needs no other tracks, so the verdict holds in a library of one.
    """
    decoys = (np.resize(soxr.resample(clip, 2 ** (shift / 12), 1, "LQ"), len(clip)) for shift in _DECOY_SEMITONES)
    return min(float(matcher.compare(decoy, [track]).distances[0]) for decoy in decoys)
