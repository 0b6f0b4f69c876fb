"""The end of an update: naming the tracks, switching to the new generation, and summing up."""

from collections.abc import Sequence
from itertools import count
from pathlib import Path

from hashprint.errors import HashprintError
from index.build.existing import ExistingIndex
from index.build.merge_policy import Placement
from index.build.scan import Scan
from index.collection.naming import title_and_artist
from index.results import Failure, IndexedTrack, UpdateSummary
from index.store.catalog import FileRow, TrackRow, write_catalog
from index.store.manifest import Manifest, Store
from index.store.part import Part

_FAILURES_IN_ERROR = 20


def commit(
    store: Store, existing: ExistingIndex, scan: Scan, model: Part, placements: Sequence[Placement]
) -> UpdateSummary:
    """The update's summary, after switching to the new generation. Writes nothing if nothing has changed."""
    files = _file_rows(scan)
    tracks = _track_rows(existing, files, placements)
    _refuse_sudden_loss(existing, files, tracks)
    shards = {
        each.shard.part.name: {name: part.name for name, part in each.shard.extras.items()} for each in placements
    }
    before = existing.manifest and (existing.tracks, existing.files, existing.folders, existing.manifest.shards)
    if existing.damaged or before != (tracks, files, scan.folders, shards):
        next_id = max(existing.next_track_id, tracks[-1].track.id + 1)
        catalog = write_catalog(store.parts, tracks, files.values(), scan.folders, next_id)
        parts = [
            model,
            catalog,
            *(part for each in placements for part in (each.shard.part, *each.shard.extras.values())),
        ]
        checksums = {part.name: part.checksum for part in parts}
        store.switch_to(
            Manifest(model.facts["parameters"], scan.folders, next_id, model.name, catalog.name, shards, checksums)
        )
    return _summarise(existing, scan, model, tracks, placements)


def nothing_to_index(scan: Scan) -> HashprintError:
    failures = _failures(scan)
    if not failures:
        return HashprintError("No music would be left in the index. To start again, delete the data folder.")
    listed = "".join(f"\n  {failure.path}: {failure.reason}" for failure in failures[:_FAILURES_IN_ERROR])
    more = f"\n  and {len(failures) - _FAILURES_IN_ERROR} more" if len(failures) > _FAILURES_IN_ERROR else ""
    return HashprintError(f"No file could be read as music, so the index was not written:{listed}{more}")


def _file_rows(scan: Scan) -> dict[str, FileRow]:
    """The catalog's files by path. Copies of a file that failed share its fault."""
    faults = {row.digest: row for row in scan.files.values() if row.fault and row.digest}
    for row in list(scan.files.values()):
        if (failed := faults.get(row.digest)) and not row.fault:
            scan.note_fault(row, failed.fault_code, failed.fault)
    return scan.files | {row.path: row for row in scan.out_of_reach}


def _track_rows(existing: ExistingIndex, files: dict[str, FileRow], placements: Sequence[Placement]) -> list[TrackRow]:
    """The catalog's tracks by rising id. A track keeps its id, and its path for as long as that file holds it."""
    earlier = {row.digest: row.track for row in existing.tracks}
    paths = {row.digest: row.path for row in reversed(files.values())}
    paths |= {
        digest: track.path
        for digest, track in earlier.items()
        if track.path in files and files[track.path].digest == digest
    }
    live = [(each.shard.part.name, *pair) for each in placements for pair in each.live.items()]
    new_ids, rows = count(existing.next_track_id), []
    for shard, slot, recording in sorted(live, key=lambda each: paths[each[2].digest]):
        path, known = paths[recording.digest], earlier.get(recording.digest)
        title, artist = title_and_artist(path, recording.title, recording.artist)
        track = IndexedTrack(
            known.id if known else next(new_ids), path, title, artist, recording.album, recording.duration_s
        )
        rows.append(TrackRow(track, recording.digest, shard, slot))
    return sorted(rows, key=lambda row: row.track.id)


def _refuse_sudden_loss(existing: ExistingIndex, files: dict[str, FileRow], tracks: Sequence[TrackRow]) -> None:
    """A disk that goes away in the middle of a run must not take its tracks out of the index."""
    kept = {row.digest for row in tracks}
    for row in existing.tracks:
        path = row.track.path
        if row.digest not in kept and path in files and files[path].fault and not Path(path).exists():
            raise HashprintError(
                f"{path} went away during indexing, so the index is unchanged. Check that its disk is mounted, and run "
                "the same command again: it resumes."
            )


def _failures(scan: Scan) -> list[Failure]:
    of_files = [Failure(row.path, row.fault_code, row.fault) for row in scan.files.values() if row.fault]
    return sorted({*scan.failures, *of_files}, key=lambda failure: failure.path)


def _summarise(
    existing: ExistingIndex, scan: Scan, model: Part, tracks: Sequence[TrackRow], placements: Sequence[Placement]
) -> UpdateSummary:
    before = {row.digest: row.track.path for row in existing.tracks}
    after = {row.digest: row.track.path for row in tracks}
    came = {after[digest] for digest in after.keys() - before.keys()}
    left = {before[digest] for digest in before.keys() - after.keys()}
    damaged = (after[each.digest] for placed in placements for each in placed.live.values() if each.damaged)
    indexed = [row.digest for row in scan.files.values() if row.digest in after]
    return UpdateSummary(
        tracks=len(tracks),
        added=len(came - left),
        changed=len(came & left),
        moved=sum(before[digest] != after[digest] for digest in before.keys() & after.keys()),
        removed=len(left - came),
        copies=len(indexed) - len(set(indexed)),
        failed=tuple(_failures(scan)),
        damaged=tuple(sorted(came.intersection(damaged))),
        folders=tuple(scan.folders),
        missing_folders=tuple(scan.missing_folders),
        learned=existing.manifest is None or existing.manifest.model != model.name,
        repaired=existing.damaged,
    )
