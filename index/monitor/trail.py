"""What following a recording leaves behind, for those who want a second look. It grows with the recording."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from hashprint.fingerprint.params import FRAMES_PER_S
from index.monitor.play import Play
from index.monitor.tracker import Step
from index.results import RankedMatch

_LIKELY = 0.5
_SOON = 60 * FRAMES_PER_S


@dataclass
class Trail:
    walks: list[tuple[Play, list[Step]]] = field(default_factory=list)
    pages: dict[int, NDArray[np.float16]] = field(default_factory=dict)  # the features of those that were analysed
    sightings: dict[int, int] = field(default_factory=dict)  # the frame at which a search last named each track

    def sighted_again(self, match: RankedMatch, frame: int) -> bool:
        """Notes the match, and returns whether a search shortly before named the same track."""
        if match.confidence < _LIKELY:
            return False
        earlier, self.sightings[match.track.id] = self.sightings.get(match.track.id), frame
        return earlier is not None and frame - earlier < _SOON
