"""The catalog's tracks: each stored file with its path, its names and its songs, under the ids that they had."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import count
from pathlib import Path, PurePath

from hashprint.audio.metadata import Chapter
from index.build.existing import ExistingIndex
from index.build.merge_policy import Placement
from index.build.scan import Scan
from index.collection.albums import embedded_sheet, songs_of
from index.collection.folder import stamp_of, within
from index.collection.naming import FolderNames, Names, readable
from index.collection.sheets import Sheet, sheets_by_file
from index.results import IndexedTrack
from index.store.catalog import FileRow, TrackRow
from index.store.part import checksum_json

_NAMING_REVISION = 1  # raise it when tracks should get other names, and the next update gives them


def naming_checksum(scan: Scan) -> str:
    """Of all that names depend on, the music files apart. Empty unless every folder was seen."""
    if scan.sheets is None or scan.kept:
        return ""
    try:
        stamps = [(path, stamp_of(Path(path).stat())) for path in scan.sheets]
    except OSError:
        return ""
    return checksum_json([_NAMING_REVISION, scan.folders, scan.code_page, stamps])


def track_rows(
    existing: ExistingIndex, scan: Scan, files: dict[str, FileRow], placements: Sequence[Placement], naming: str
) -> list[TrackRow]:
    """The rows by rising id. A track keeps its id, and its path for as long as that file holds it.

    Naming takes most of an update's time, so it is left out if the files and their `naming` are as they were.
    """
    earlier = {existing.digest_now(row.digest): row for row in existing.tracks}
    live = {
        each.digest: (placed.shard.part.name, slot, each) for placed in placements for slot, each in placed.live.items()
    }
    is_unchanged = naming and (naming, files, set(live)) == (existing.naming, existing.files, set(earlier))
    if is_unchanged and all(live[row.digest][:2] == (row.shard, row.slot) for row in existing.tracks):
        return existing.tracks
    durations_s = {path: live[row.digest][2].duration_s for path, row in files.items() if row.digest in live}
    sheets = sheets_by_file(scan.sheets or (), durations_s, scan.code_page, scan.unread_sheets)
    may_have_unread_sheet = within([str(PurePath(sheet).parent) for sheet in scan.unread_sheets])
    paths = {row.digest: row.path for row in reversed(files.values())}
    for digest, row in earlier.items():
        if row.track.path in files and files[row.track.path].digest == digest:
            paths[digest] = row.track.path
    # Of an album's copies, one with a sheet beside it stands for all.
    paths |= {files[path].digest: path for path in sheets if paths[files[path].digest] not in sheets}
    namer, new_ids, rows = _Namer(scan, list(files)), count(existing.next_track_id), []
    for digest in sorted(live, key=paths.__getitem__):
        (shard, slot, recording), path, known = live[digest], paths[digest], earlier.get(digest)
        if known and known.track.path == path and (scan.sheets is None or path not in scan.files):
            rows.append(known._replace(shard=shard, slot=slot))  # its folder was not seen, so its names stand
            continue
        if (
            known
            and may_have_unread_sheet(path)
            and (known.songs or (known.track.path, known.digest) == (path, digest))
        ):
            track, *songs = (replace(each, path=path) for each in (known.track, *known.songs))
            rows.append(TrackRow(track, digest, shard, slot, tuple(songs)))
            continue
        sheet = sheets.get(path) or embedded_sheet(recording.cue_sheet, scan.code_page)
        names = namer.name(path, _tagged(Names(recording.title, recording.artist, recording.album), sheet))
        track = IndexedTrack(known.track.id if known else next(new_ids), path, *names, recording.duration_s)
        songs = songs_of(track, sheet, [Chapter(*each) for each in recording.chapters], scan.code_page)
        rows.append(TrackRow(track, digest, shard, slot, _with_ids(songs, known.songs if known else (), new_ids)))
    return sorted(rows, key=lambda row: row.track.id)


class _Namer:
    def __init__(self, scan: Scan, paths: Sequence[str]) -> None:
        self._scan = scan
        self._files: dict[str, list[str]] = {}
        for folder, name in map(os.path.split, paths):
            self._files.setdefault(folder, []).append(name)
        self._in_folder = cache(self._folder_names)

    def name(self, path: str, tagged: Names) -> Names:
        folder, name = os.path.split(path)
        return self._in_folder(folder).name(name, tagged)

    def _folder_names(self, folder: str) -> FolderNames:
        path = PurePath(folder)
        root = min(filter(path.is_relative_to, self._scan.folders), key=len, default=folder)
        return FolderNames(path.relative_to(root).parts, self._files[folder], self._scan.code_page)


def _tagged(names: Names, sheet: Sheet | None) -> Names:
    """The tags' names. A sheet that has one track for the file fills in what they lack."""
    if sheet is None or len(sheet.tracks) > 1:
        return names
    _, title, artist = sheet.tracks[0]
    listed = readable([title, artist or sheet.artist, sheet.album])
    return Names(*(own or other for own, other in zip(names, listed, strict=True)))


def _with_ids(
    songs: Sequence[IndexedTrack], earlier: Sequence[IndexedTrack], new_ids: Iterator[int]
) -> tuple[IndexedTrack, ...]:
    """The songs, each with the id of the earlier one that had its title and start, else its title, else its start."""
    if not songs:
        return ()
    ids: dict[int, int] = {}
    for fields in (("title", "start_s"), ("title",), ("start_s",)):
        taken = set(ids.values())
        free = {tuple(getattr(old, name) for name in fields): old.id for old in earlier if old.id not in taken}
        for place, song in enumerate(songs):
            if place not in ids and (found := free.pop(tuple(getattr(song, name) for name in fields), None)):
                ids[place] = found
    return tuple(replace(song, id=ids.get(place) or next(new_ids)) for place, song in enumerate(songs))
