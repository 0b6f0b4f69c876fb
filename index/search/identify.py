"""From a clip's samples to an answer."""

import numpy as np

from hashprint.arrays import Samples
from hashprint.audio.decode import FileFacts, Source, read
from hashprint.errors import AudioError, UsageError, cut_off
from hashprint.fingerprint.params import RATE_HZ
from hashprint.matching.query import Clip
from index.results import SearchResult, verdict_of
from index.search.cascade import Cascade
from index.search.fusion import fuse
from index.search.plan import SearchPlan
from index.search.recording import LISTED_MATCHES, PROFILES
from index.search.searcher import OpenIndex

CLIP_LIMIT_S = 600.0

_OPENING_S = 120.0


def search(
    generation: OpenIndex,
    samples: Samples,
    *,
    method: str = "auto",
    exact: bool = False,
    quick: bool = False,
    held_out: frozenset[int] = frozenset(),
) -> SearchResult:
    """The verdict and the best matches for mono samples at `RATE_HZ`.

    `quick` runs only the first stages of the search for the recording. Tracks with `held_out` ids are not searched.
    """
    clip_s = len(samples) / RATE_HZ
    if clip_s < 1:
        raise AudioError("too_short", "The clip is shorter than a second. Record about ten seconds.")
    if method not in PROFILES and not generation.searcher.has_sequences:
        raise UsageError(f"The index is too old for the {method} method. Upgrade it with `hashprint index`.")
    searched = ~np.isin(generation.searcher.ids, [-1, *held_out])
    if not searched.any():
        return SearchResult("none", (), method, clip_s)
    plan = SearchPlan(generation, searched, samples, exact=exact)
    plan.run(method, quick=quick)
    matches = fuse(generation, plan.proposals(), LISTED_MATCHES)
    verdict = verdict_of(matches[0].confidence) if matches else "none"
    return SearchResult(verdict, matches, method, clip_s, heard=plan.heard)


def warm_up(generation: OpenIndex) -> None:
    """Loads every shard's graph, landmark table and sketches, so that the first clip does not wait for them."""
    searcher = generation.searcher
    hiss = np.random.default_rng(0).standard_normal(8 * RATE_HZ, np.float32)  # longer than the graphs' window
    cascade = Cascade(
        searcher, generation.model, Clip(hiss, generation.model), PROFILES["auto"].basis, searcher.ids >= 0
    )
    for stage in cascade.quick_stages[:-1]:
        stage()


def read_clip(source: Source, facts: FileFacts | None = None) -> Samples:
    """Mono samples at `RATE_HZ` for the main engine, up to `CLIP_LIMIT_S`. Fills in `facts`."""
    return _read(source, RATE_HZ, CLIP_LIMIT_S, facts or FileFacts())


def read_opening(source: Source, rate_hz: int) -> Samples:
    """The first two minutes as mono samples at `rate_hz`, for the methods with prints of their own."""
    return _read(source, rate_hz, _OPENING_S, FileFacts())


def _read(source: Source, rate_hz: int, limit_s: float, facts: FileFacts) -> Samples:
    samples = read(source, rate_hz, limit_s=limit_s, facts=facts)
    if facts.damaged and len(samples) < rate_hz:
        raise cut_off()
    return samples
