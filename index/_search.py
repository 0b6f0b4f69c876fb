"""From a clip's samples to an answer."""

from typing import TYPE_CHECKING

import numpy as np

from cython_ext._hamming import NO_FIT, scan
from hashprint._analysis import FRAMES_PER_S, RATE_HZ, analyse
from hashprint._arrays import Samples
from hashprint._errors import AudioError
from hashprint._model import fingerprint
from index._answer import Answer, Match

if TYPE_CHECKING:
    from index._generation import Generation

CLIP_LIMIT_S = 600.0


def search(
    generation: "Generation",
    samples: Samples,
    *,
    method: str = "auto",
    exact: bool = False,
    held_out: frozenset[int] = frozenset(),
) -> Answer:
    clip_s = len(samples) / RATE_HZ
    if clip_s < 1:
        raise AudioError("too_short", "The clip is shorter than a second. Record about ten seconds.")
    if np.abs(samples).max() < 1e-5:
        return Answer("none", (), method, clip_s)
    clip = fingerprint(analyse([samples[: 15 * RATE_HZ]]), generation.model)["prints"]
    matches = []
    for shard in generation.shards:
        starts = shard.starts("prints")
        for track, bits, at in zip(shard.tracks, *scan(shard.rows("prints"), starts[:-1], starts[1:], clip), strict=True):
            if track and track.id not in held_out and bits != NO_FIT:
                lead = (0.5 - bits / 64 / len(clip)) * len(clip) ** 0.5
                matches.append(Match(track, float(at / FRAMES_PER_S), float(1 / (1 + np.exp(8 * (1.2 - lead))))))
    best = tuple(sorted(matches, key=lambda match: -match.confidence)[:5])
    confidence = best[0].confidence if best else 0
    return Answer("match" if confidence > 0.9 else "possible" if confidence > 0.5 else "none", best, method, clip_s)
