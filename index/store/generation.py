"""A generation: one consistent state of the index, which stays readable for as long as this object lives."""

import weakref
from pathlib import Path

from hashprint.errors import DamagedIndexError
from index.results import IndexedTrack
from index.store.catalog import read_tracks
from index.store.manifest import Manifest, generation_number, hold
from index.store.model import load_model
from index.store.parameters import can_be_searched, is_current
from index.store.part import Part, damage
from index.store.shard import Shard


class Generation:
    def __init__(self, manifest_path: Path, previous: "Generation | None" = None) -> None:
        """Shards that have not changed since `previous` are taken over, with all that was loaded for them."""
        weakref.finalize(self, hold(manifest_path).close)
        self.manifest_path = manifest_path
        self.number = generation_number(manifest_path)
        self.manifest = Manifest.read(manifest_path)
        if not can_be_searched(self.manifest.parameters):
            raise DamagedIndexError("The index was made with other parameters. Run `hashprint index` to rebuild it.")
        self.parts = {name: self._open_part(name) for name in self.manifest.checksums}
        self.model = load_model(self.parts[self.manifest.model].folder)
        self.shards: tuple[Shard, ...] = self._open_shards(previous.shards if previous else ())
        self._places = {
            track.id: (shard, slot) for shard in self.shards for slot, track in enumerate(shard.tracks) if track
        }

    @property
    def track_count(self) -> int:
        return len(self._places)

    @property
    def tracks(self) -> list[IndexedTrack]:
        """Every track, by rising id."""
        return [self.track(track_id) for track_id in sorted(self._places)]

    @property
    def extra_prints(self) -> tuple[str, ...]:
        return tuple(sorted(self.shards[0].extras))

    def track(self, track_id: int) -> IndexedTrack:
        """The track with this id, or KeyError. An id stays with its track, and is never used for another."""
        shard, slot = self._places[track_id]
        track = shard.tracks[slot]
        assert track is not None
        return track

    def locate(self, track_id: int) -> tuple[Shard, int]:
        """The shard and the slot that hold the track."""
        return self._places[track_id]

    def _open_part(self, name: str) -> Part:
        part = Part.open(self.manifest_path.parents[1] / "parts" / name)
        if part.checksum != self.manifest.checksums[name]:
            raise damage(part.folder, "is not the part that the manifest names")
        return part

    def _open_shards(self, earlier: tuple[Shard, ...]) -> tuple[Shard, ...]:
        slots: dict[str, list[IndexedTrack | None]] = {
            name: [None] * len(self.parts[name].facts["recordings"]) for name in self.manifest.shards
        }
        for row in read_tracks(self.parts[self.manifest.catalog]):
            slots[row.shard][row.slot] = row.track
        reusable = {shard.folder: shard for shard in earlier}
        shards = []
        for name, extras in self.manifest.shards.items():
            readable = filter(is_current, (self.parts[part] for part in extras.values()))
            extra_folders = {part.facts["print"]: part.folder for part in readable}
            shard = Shard(self.parts[name].folder, slots[name], extra_folders)
            old = reusable.get(shard.folder)
            shards.append(old if old and (old.tracks, old.extras) == (shard.tracks, shard.extras) else shard)
        return tuple(shards)
