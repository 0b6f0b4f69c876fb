"""What following a recording leaves behind, for those who want a second look. It grows with the recording."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from hashprint.fingerprint.params import FRAMES_PER_S
from index.monitor.play import Play
from index.monitor.tracker import Step
from index.results import RankedMatch

_FAINT, _LIKELY = 0.1, 0.5  # confidences
_SOON = 60 * FRAMES_PER_S


@dataclass
class Trail:
    walks: list[tuple[Play, list[Step]]] = field(default_factory=list)
    pages: dict[int, NDArray[np.float16]] = field(default_factory=dict)  # the features of those that were analysed
    sightings: dict[int, int] = field(default_factory=dict)  # the frame at which a search last named each track

    def note(self, match: RankedMatch, frame: int) -> None:
        """Takes a search's best match, after any play that it led to."""
        if match.confidence >= _FAINT:
            self.sightings[match.track.id] = frame

    def is_sighted_again(self, match: RankedMatch, frame: int) -> bool:
        """Whether the match is likely, and a search shortly before named the same track, if only faintly."""
        earlier = self.sightings.get(match.track.id)
        return match.confidence >= _LIKELY and earlier is not None and frame - earlier < _SOON
