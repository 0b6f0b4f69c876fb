"""From a DJ mix to a timed, named tracklist."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from hashprint.arrays import Samples
from hashprint.audio.decode import FileFacts, Source, stream
from hashprint.errors import AudioError
from hashprint.fingerprint.params import RATE_HZ
from hashprint.mixes.features import describe
from hashprint.mixes.lengths import check_room
from hashprint.mixes.options import MixRequest, check_duration
from hashprint.mixes.similarity import overview
from hashprint.mixes.tempo_key import has_essentia
from hashprint.tracklists.notes import Note
from hashprint.tracklists.times import fitted
from hashprint.util.fan_out import fan_out
from hashprint.util.scratch import unnamed_file
from hashprint.util.timefmt import clock
from index.mixes.arrange import arrange
from index.mixes.mix import Mix
from index.mixes.presence import Presence, presences
from index.mixes.spool import keep
from index.mixes.tempo_keys import tempo_key_of

if TYPE_CHECKING:
    from index.search.searcher import OpenIndex

_SHORTEST_MIX_S = 30  # enough for one transition
_FOLLOWED_S = 60.0  # a shorter track may be missed inside unknown music; searching more often costs too much
_BATCH_SAMPLES = 40 * RATE_HZ  # so that the threads seldom wait for each other
_SILENCE = 1e-3  # of full scale

Listener = Callable[[float, float | None], None]  # is told the seconds heard, and of how many; raises to stop the work


def segment_mix(
    source: Source,
    request: MixRequest,
    generation: "OpenIndex | None" = None,
    *,
    tempo_key: bool = False,
    progress: Listener | None = None,
) -> Mix:
    """The mix's segments, from one pass over the sound, analysed in threads as it is decoded.

    Without a generation, tracks are only told apart. `tempo_key` needs essentia.
    """
    facts, tempo_key = FileFacts(), tempo_key and has_essentia()
    with unnamed_file() as spool:
        analyses: list[Callable[[Iterator[Samples]], Any]] = [describe, partial(_recognised, generation, request)]
        blocks = _batched(_checked(stream(source, RATE_HZ, facts), facts, request, progress))
        tiles, heard, *_ = fan_out(blocks, [*analyses, partial(keep, spool)] if tempo_key else analyses)
        request = replace(request, tracklist=request.tracklist and fitted(request.tracklist, facts.decoded_s))
        segments, notes = arrange(tiles, facts.decoded_s, heard, request)
        if tempo_key:
            segments = [replace(segment, tempo_key=tempo_key_of(segment, spool)) for segment in segments]
    damage = [Note("cut_off", {"decoded": clock(facts.decoded_s)})] if facts.damaged else []
    skipped = request.tracklist.notes if request.tracklist else ()
    return Mix(tuple(segments), (*damage, *notes, *skipped), facts.tags.get("title", ""), overview(tiles))


def _recognised(generation: "OpenIndex | None", request: MixRequest, blocks: Iterable[Samples]) -> list[Presence]:
    if generation is None:
        return []
    from index.monitor.follow import Details, follow

    details = Details()
    plays = list(follow(generation, blocks, shortest_s=request.shortest_s or _FOLLOWED_S, details=details))
    return presences(generation, plays, details)


def _batched(blocks: Iterable[Samples]) -> Iterator[Samples]:
    waiting: list[Samples] = []
    for block in blocks:
        waiting.append(block)
        if sum(map(len, waiting)) >= _BATCH_SAMPLES:
            yield np.concatenate(waiting)
            waiting = []
    yield from waiting


def _checked(
    blocks: Iterable[Samples], facts: FileFacts, request: MixRequest, progress: Listener | None
) -> Iterator[Samples]:
    loudest = 0.0
    for block in blocks:
        check_duration(max(facts.decoded_s, facts.claimed_s or 0))
        if progress:
            progress(facts.decoded_s, facts.claimed_s)
        if loudest < _SILENCE:
            loudest = float(np.ptp(block)) if len(block) else 0.0
        yield block
    if facts.decoded_s < _SHORTEST_MIX_S - 0.1:
        raise AudioError(
            "mix_too_short", "There is less than 30 seconds of sound, too little for a mix. Identify it as a clip."
        )
    if loudest < _SILENCE:
        raise AudioError("mix_silent", "The mix is silent. Check that it is the right file.")
    check_room(facts.decoded_s, request.count)
