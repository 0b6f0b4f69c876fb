"""Which finished shards a new generation keeps as they are, and which it merges into new ones."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from index.build.ingest import Arrays
from index.build.shard_writer import SHARD_TRACKS, StoredShard, StoredTrack, fullness


@dataclass(eq=False)
class Placement:
    shard: StoredShard
    live: dict[int, StoredTrack]  # by slot; the other slots hold removed tracks

    @property
    def fullness(self) -> float:
        return fullness(list(self.live.values()))


def place(shards: Iterable[StoredShard], digests: set[str]) -> list[Placement]:
    """The shards with their live tracks. Each digest goes to the first shard that holds it; the rest are left out."""
    unplaced, placements = set(digests), []
    for shard in shards:
        live = {}
        for slot, recording in enumerate(shard.recordings):
            if recording.digest in unplaced:
                unplaced.remove(recording.digest)
                live[slot] = recording
        if live:
            placements.append(Placement(shard, live))
    return placements


def choose_merges(placements: Sequence[Placement], new_tracks: int) -> list[Placement]:
    """The shards to rewrite: those with most tracks removed, and small ones up to twice what is written anyway.

    Small shards thus stay few, since each is over twice the next, and a track is rewritten only a few times.
    """
    merged = [each for each in placements if 2 * len(each.live) < len(each.shard.recordings)]
    written = new_tracks / SHARD_TRACKS + sum(each.fullness for each in merged)
    for each in sorted(placements, key=lambda each: each.fullness):
        if each not in merged and each.fullness < 0.5 and each.fullness <= 2 * written:
            merged.append(each)
            written += each.fullness
    return merged


def stored_tracks(placements: Iterable[Placement]) -> Iterator[tuple[StoredTrack, Arrays]]:
    """The live tracks with their arrays. Each part is checked first, or its damage would get a new checksum."""
    for each in placements:
        for part in (each.shard.part, *each.shard.extras.values()):
            part.check(thorough=True)
        shard = each.shard.open()
        names = shard.names()
        for slot, recording in each.live.items():
            yield recording, {name: shard.track_rows(name, slot) for name in names}
