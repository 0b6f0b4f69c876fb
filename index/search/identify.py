"""From a clip's samples to an answer."""

from collections import deque
from contextlib import closing
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Samples
from hashprint.audio.decode import FileFacts, Source, resample, stream_mono
from hashprint.errors import AudioError, UsageError, cut_off
from hashprint.fingerprint.params import FRAMES_PER_S, RATE_HZ
from hashprint.matching.query import Clip
from index.results import MATCH_CONFIDENCE, RankedMatch, SearchResult, verdict_of
from index.search.cascade import Cascade
from index.search.fusion import fuse
from index.search.plan import SearchPlan
from index.search.recording import LISTED_MATCHES, PROFILES, try_quickly
from index.search.searcher import OpenIndex
from index.search.songs import MIX_FACTOR, is_song_in

CLIP_LIMIT_S = 600.0

_OPENING_S = 120.0
_SILENCE_PEAK = 1e-4
_LONGEST_SILENCE_S = 3 * 3600  # a pipe may have no end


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
    searched = ~np.isin(generation.searcher.ids, [-1, *generation.file_ids(held_out)])
    if not searched.any():
        return SearchResult("none", (), method, clip_s)
    plan = SearchPlan(generation, searched, samples, exact=exact)
    plan.run(method, quick=quick)
    matches = fuse(generation, plan.proposals(), LISTED_MATCHES, clip_s)
    verdict = verdict_of(matches[0].confidence) if matches else "none"
    if verdict != "none" and matches[0].kind == "recording" and generation.may_be_mix(matches[0].track):
        matches = _song_before_mix(generation, plan, matches, searched)
    return SearchResult(verdict, matches, method, clip_s, heard=plan.heard)


def _song_before_mix(
    generation: OpenIndex, plan: SearchPlan, matches: tuple[RankedMatch, ...], searched: NDArray[np.bool_]
) -> tuple[RankedMatch, ...]:
    """The matches, led by the song if the library has it. The search stopped at the mix, perhaps at another speed."""
    mix = matches[0]
    shorter = searched & (generation.searcher.frames * MIX_FACTOR < mix.track.duration_s * FRAMES_PER_S)
    if plan.attempt is None or not shorter.any():
        return matches
    (attempt,) = try_quickly([plan.attempt.among(shorter, PROFILES["auto"])])
    for song in fuse(generation, attempt.proposals(), 1, plan.clip_s):
        if song.confidence >= MATCH_CONFIDENCE and song.kind == "recording" and is_song_in(song.track, mix.track):
            holders = dict.fromkeys((song.track, mix.track, *mix.also, *song.also))
            named = replace(song, confidence=mix.confidence, also=tuple(holders)[1:])
            return named, *(match for match in matches if match.track not in holders)
    return matches


def warm_up(generation: OpenIndex) -> None:
    """Loads the graph and maps every shard's lists, so that the first clip does not wait for them."""
    searcher = generation.searcher
    hiss = np.random.default_rng(0).standard_normal(8 * RATE_HZ, np.float32)
    cascade = Cascade(searcher, Clip(hiss, generation.model), PROFILES["auto"].basis, searcher.ids >= 0)
    cascade.quick_stages[0]()


def read_clip(source: Source, facts: FileFacts | None = None) -> Samples:
    """Mono samples at `RATE_HZ` for the main engine, up to `CLIP_LIMIT_S`. Fills in `facts`."""
    return _read(source, RATE_HZ, CLIP_LIMIT_S, facts or FileFacts())


def read_opening(source: Source, rate_hz: int) -> Samples:
    """The first two minutes as mono samples at `rate_hz`, for the methods with prints of their own."""
    return _read(source, rate_hz, _OPENING_S, FileFacts())


def _read(source: Source, rate_hz: int, limit_s: float, facts: FileFacts) -> Samples:
    """The first `limit_s` seconds. In a longer file, silence at the start makes way for what follows."""
    wanted, count, blocks = round(limit_s * rate_hz), 0, deque[Samples]()
    with closing(stream_mono(source, facts)) as native:
        for block in resample(native, rate_hz):
            blocks.append(block)
            count += len(block)
            while (
                count > wanted and facts.decoded_s < _LONGEST_SILENCE_S and not (abs(blocks[0]) > _SILENCE_PEAK).any()
            ):
                count -= len(blocks.popleft())
            if count > wanted:
                facts.is_read_in_part = True
                break
    samples = np.concatenate([np.zeros(0, np.float32), *blocks])[:wanted]
    if facts.damaged and len(samples) < rate_hz:
        raise cut_off()
    return samples
