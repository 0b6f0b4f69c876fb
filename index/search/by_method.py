"""Searching by the methods that keep prints of their own: entropy, mfcc and codebook."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import soxr

from hashprint.arrays import Samples
from hashprint.audio.decode import Source
from hashprint.errors import AudioError
from hashprint.fingerprint.params import RATE_HZ as ENGINE_RATE_HZ
from hashprint.methods.base import Detail, Matcher, Stored
from hashprint.methods.confidence import confidences, decoy_distance, evidence
from hashprint.methods.registry import extra_print, method_named
from hashprint.methods.stretches import loudest_stretches
from index.results import IndexedTrack, RankedMatch, SearchResult, verdict_of
from index.search.identify import read_opening, search
from index.search.searcher import OpenIndex
from index.search.songs import in_song
from index.store.shard import NO_TRACK

_SHORTEST_CLIP_S = 1.0
_SHARED_RATE_HZ = 44_100  # no method needs a higher rate


@dataclass(frozen=True)
class Examination:
    """A search result, with the data for its plot."""

    answer: SearchResult
    distances: tuple[tuple[IndexedTrack, float], ...] = ()  # of every track that was compared, nearest first
    decoy_distance: float = 1.0  # what chance reached on the nearest track
    detail: Detail | None = None


@dataclass(frozen=True)
class TimedAnswer:
    answer: SearchResult
    elapsed_s: float


def search_with(
    generation: OpenIndex, source: Source, method: str, *, held_out: frozenset[int] = frozenset()
) -> SearchResult:
    """The result for a clip's opening, by a method with prints of its own. Track ids in `held_out` are skipped."""
    rate_hz = extra_print(method).rate_hz
    return search_by(generation, read_opening(source, rate_hz), rate_hz, method, held_out=held_out).answer


def examine(generation: OpenIndex, source: Source, method: str) -> Examination:
    """The result of `search_with`, with the distances and the detail for its plot."""
    rate_hz = extra_print(method).rate_hz
    return _examine(generation, read_opening(source, rate_hz), rate_hz, method, frozenset(), with_detail=True)


def side_by_side(generation: OpenIndex, source: Source, methods: Sequence[str]) -> Iterator[TimedAnswer]:
    """Each method's timed result for one clip, which is decoded once."""
    samples = read_opening(source, _SHARED_RATE_HZ)
    for method in methods:
        warm_up(generation, method)
        yield search_by(generation, samples, _SHARED_RATE_HZ, method)


def search_by(
    generation: OpenIndex, samples: Samples, rate_hz: int, method: str, *, held_out: frozenset[int] = frozenset()
) -> TimedAnswer:
    """The timed result for mono samples by any method, the main engine's too. Its prints must be in the generation."""
    began = time.perf_counter()
    if method_named(method).prints:
        answer = _examine(generation, samples, rate_hz, method, held_out).answer
    else:
        answer = search(generation, _resampled(samples, rate_hz, ENGINE_RATE_HZ), method=method, held_out=held_out)
    return TimedAnswer(answer, time.perf_counter() - began)


def warm_up(generation: OpenIndex, method: str) -> None:
    """Loads a method's code and tables, so that they are not timed with its first clip."""
    noise = np.random.default_rng(0).standard_normal(ENGINE_RATE_HZ, np.float32)
    search_by(generation, noise, ENGINE_RATE_HZ, method)


def stored_prints(generation: OpenIndex, name: str) -> dict[IndexedTrack, Stored]:
    """Each track's rows of the extra print `name`."""
    return {
        generation.track(track_id): shard.track_rows(name, slot)
        for shard in generation.shards
        for slot, track_id in enumerate(shard.ids)
        if track_id != NO_TRACK
    }


def _examine(
    generation: OpenIndex,
    samples: Samples,
    rate_hz: int,
    method: str,
    held_out: frozenset[int],
    *,
    with_detail: bool = False,
) -> Examination:
    prints, clip_s = extra_print(method), len(samples) / rate_hz
    matcher: Matcher = prints.load()
    if clip_s < _SHORTEST_CLIP_S:
        raise AudioError("too_short", f"The clip is under a second, too short for {method}. Record about ten seconds.")
    stretches = loudest_stretches(_resampled(samples, rate_hz, prints.rate_hz), prints.rate_hz)
    stretches = [(start_s, clip) for start_s, clip in stretches if len(clip) >= matcher.shortest_s * prints.rate_hz]
    skipped = generation.file_ids(held_out)
    tracks = {track: rows for track, rows in stored_prints(generation, method).items() if track.id not in skipped}
    chances = len(tracks) * len(stretches)  # for a wrong track to come near, however the candidates are chosen
    if reranked := sum(len(rows) for rows in tracks.values()) > matcher.row_limit:
        proposed = search_by(generation, samples, rate_hz, "auto", held_out=held_out).answer
        tracks = {file: tracks[file] for file in (generation.file_of(match.track) for match in proposed.matches)}
    best = Examination(SearchResult("none", ()))
    for start_s, clip in stretches if tracks else ():
        found = _rank(matcher, clip, len(clip) / prints.rate_hz, start_s, tracks, chances)
        if not best.distances or found.answer.matches[0].confidence > best.answer.matches[0].confidence:
            best = replace(found, detail=matcher.detail(clip, tracks[found.distances[0][0]])) if with_detail else found
        if best.answer.verdict == "match":
            break
    placed = (replace(match, heard_in_track_s=match.offset_s) for match in best.answer.matches)
    matches = tuple(in_song(generation, match, clip_s) for match in placed)
    return replace(best, answer=replace(best.answer, matches=matches, method=method, clip_s=clip_s, reranked=reranked))


def _rank(
    matcher: Matcher, clip: Samples, clip_s: float, start_s: float, stored: dict[IndexedTrack, Stored], chances: int
) -> Examination:
    tracks, rows = list(stored), list(stored.values())
    scores = matcher.compare(clip, rows)
    order = np.argsort(scores.distances, kind="stable")
    decoy = decoy_distance(matcher, clip, rows[order[0]])
    probabilities = confidences(matcher.weights, evidence(scores, order[:5], decoy, clip_s, chances))
    matches = tuple(
        RankedMatch(tracks[place], max(float(scores.offsets_s[place]) - start_s, 0.0), float(confidence))
        for place, confidence in zip(order, np.minimum.accumulate(probabilities), strict=False)
    )
    distances = tuple((tracks[place], float(scores.distances[place])) for place in order)
    return Examination(SearchResult(verdict_of(probabilities[0]), matches), distances, decoy)


def _resampled(samples: Samples, rate_hz: int, wanted_hz: int) -> Samples:
    return samples if rate_hz == wanted_hz else soxr.resample(samples, rate_hz, wanted_hz, "MQ")
