from pathlib import Path

import pytest

from index.collection.folder import list_music
from tests.support.media import noisy_picture


def listed(folder, paths, **options):
    for path in paths:
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).touch()
    return {str(Path(row.path).relative_to(folder)) for row in list_music(str(folder), **options).files}


def test_recycle_bins_and_snapshots_are_skipped_and_albums_named_like_them_are_not(tmp_path):
    bins = "#recycle @Recycle .recycle $Recycle.Bin RECYCLER .Trash-1000 .local/share/Trash .snapshots #snapshot .zfs"
    albums = {"Recycled/a.mp3", "Trash/a.mp3", "Snapshots/a.mp3"}
    assert listed(tmp_path, [*albums, *(f"{name}/a.mp3" for name in bins.split())]) == albums


@pytest.mark.parametrize(
    ("pattern", "left_out"),
    [
        ("podcasts", {"Podcasts/a.mp3", "x/Podcasts/b.wav"}),
        ("**/Podcasts/**", {"Podcasts/a.mp3", "x/Podcasts/b.wav"}),
        ("/Podcasts/", {"Podcasts/a.mp3"}),
        ("{folder}/x/Podcasts", {"x/Podcasts/b.wav"}),
        ("x\\Pod*", {"x/Podcasts/b.wav"}),
        ("*.WAV", {"x/Podcasts/b.wav"}),
        ("Days [live]", {"Days [live]/c.mp3"}),
        ("casts", set()),
    ],
)
def test_patterns_leave_out_files_and_folders(tmp_path, pattern, left_out):
    paths = {"Podcasts/a.mp3", "x/Podcasts/b.wav", "Days [live]/c.mp3"}
    assert paths - listed(tmp_path, paths, exclude=[pattern.format(folder=tmp_path)]) == left_out


def test_other_files_with_the_suffixes_of_music_are_passed_over(tmp_path):
    others = {"app.ts": b"G" * 2000, "go.mod": b"module x\n", "a.heic": b"\0\0\0\30ftypheic", "b": noisy_picture(30)}
    for name, content in others.items():
        (tmp_path / name).write_bytes(content)
    assert listed(tmp_path, []) == set()
