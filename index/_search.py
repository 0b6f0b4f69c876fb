"""From a clip's samples to an answer."""

from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np

from hashprint._analysis import FRAMES_PER_S, RATE_HZ
from hashprint._arrays import Samples
from hashprint._clip import Clip
from hashprint._errors import AudioError
from hashprint._parts import telling_parts
from index._answer import Answer, Match
from index._cascade import Basis, Cascade
from index._shelf import Shelf
from index._verdict import confidences, is_beyond_doubt, verdict_of

if TYPE_CHECKING:
    from index._generation import Generation

CLIP_LIMIT_S = 600.0

_BASES = {"auto": Basis(True, True), "hashprint": Basis(True, False), "landmark": Basis(False, True)}
_shelves: "WeakKeyDictionary[Generation, Shelf]" = WeakKeyDictionary()


def search(
    generation: "Generation",
    samples: Samples,
    *,
    method: str = "auto",
    exact: bool = False,
    thorough: bool = True,
    held_out: frozenset[int] = frozenset(),
) -> Answer:
    clip_s = len(samples) / RATE_HZ
    if clip_s < 1:
        raise AudioError("too_short", "The clip is shorter than a second. Record about ten seconds.")
    if not (parts := telling_parts(samples, 1)):
        return Answer("none", (), method, clip_s)
    shelf = _shelves.get(generation) or _shelves.setdefault(generation, Shelf(generation.shards))
    searched = (shelf.ids >= 0) & ~np.isin(shelf.ids, list(held_out))
    cascade = Cascade(shelf, generation.model, Clip(samples[parts[0]], generation.model), _BASES[method], searched)
    for stage, fits in enumerate(cascade.stages(exact=exact)):
        ranked = sorted(fits, key=lambda position: -fits[position].strength)[:5]
        if is_beyond_doubt([fits[position] for position in ranked]) or (stage == 2 and not thorough):
            break
    matches = []
    for position, confidence in zip(ranked, confidences([fits[position] for position in ranked]), strict=True):
        fit, at_s = fits[position], parts[0].start / RATE_HZ
        start_s = fit.start_frame / FRAMES_PER_S
        offset_s = max(0.0, start_s - at_s * fit.shift.tempo)
        track = generation.track(int(shelf.ids[position]))
        matches.append(Match(track, offset_s, confidence, fit.shift.pitch_semitones, fit.shift.tempo, at_s, start_s))
    return Answer(verdict_of(matches[0].confidence if matches else 0), tuple(matches), method, clip_s)
