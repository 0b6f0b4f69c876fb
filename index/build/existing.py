"""What an update finds in the store: the undamaged parts of the last generation, and finished work of other runs."""

import contextlib
from collections.abc import Sequence

from hashprint.errors import DamagedIndexError
from index.build.shard_writer import StoredShard
from index.store.catalog import read_files, read_tracks
from index.store.manifest import Manifest, Store
from index.store.model import still_suits
from index.store.parameters import can_be_searched, current_parameters, current_version, is_current
from index.store.part import Part


class ExistingIndex:
    def __init__(self, store: Store) -> None:
        self.manifest: Manifest | None = None
        newest = store.newest()
        if newest:
            with contextlib.suppress(DamagedIndexError):
                self.manifest = Manifest.read(newest)
        self._parts: dict[str, Part] = {}
        for folder in store.part_folders():
            with contextlib.suppress(DamagedIndexError):
                self._parts[folder.name] = Part.open(folder)
        whole = self.manifest is not None and self.manifest.checksums.keys() <= self._parts.keys()
        self.damaged = newest is not None and not whole

        catalog = self._parts.get(self.manifest.catalog) if self.manifest else self._newest("catalog")
        self.tracks = read_tracks(catalog) if catalog else []
        self.files = {row.path: row for row in read_files(catalog)} if catalog else {}
        remembered = vars(self.manifest) if self.manifest else catalog.facts if catalog else {}
        self.folders: list[str] = remembered.get("folders", [])
        self.next_track_id: int = remembered.get("next_track_id", 1)

    def extra_prints(self) -> set[str]:
        """The names of the extra prints to keep up to date."""
        if self.manifest:
            names = {name for extras in self.manifest.shards.values() for name in extras}
        else:
            names = {part.facts["print"] for part in self._of_kind("extra")}
        return set(filter(current_version, names))

    def known_sizes(self) -> set[int]:
        return {each["size_bytes"] for part in self._of_kind("shard") for each in part.facts["recordings"]}

    def current_model(self) -> Part | None:
        model = self._parts.get(self.manifest.model) if self.manifest else None
        return model if model and can_be_searched(model.facts["parameters"]) else None

    def draft_model(self, file_sizes: Sequence[int]) -> Part | None:
        """Filters that an interrupted run learned for much the same collection."""
        model = self._newest("model")
        if model is None or (self.manifest and model.name <= self.manifest.model):
            return None
        return model if model.facts["parameters"] == current_parameters() and still_suits(model, file_sizes) else None

    def shards_of(self, model: Part) -> list[StoredShard]:
        """The finished shards that were made with this model, those of the last generation first."""
        current = self.manifest.checksums if self.manifest else {}
        shards = {part.name: StoredShard(part) for part in self._of_kind("shard") if part.facts["model"] == model.name}
        for extra in sorted(filter(is_current, self._of_kind("extra")), key=lambda part: part.name in current):
            if shard := shards.get(extra.facts["shard"]):
                shard.extras[extra.facts["print"]] = extra
        return sorted(shards.values(), key=lambda shard: shard.part.name not in current)

    def _of_kind(self, kind: str) -> list[Part]:
        return [part for part in self._parts.values() if part.kind == kind]

    def _newest(self, kind: str) -> Part | None:
        return next(reversed(self._of_kind(kind)), None)
