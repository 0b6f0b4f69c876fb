import pytest

from index.collection.naming import FolderNames, Names


def named(path, *neighbours, tags=()):
    *folders, file = path.split("/")
    return FolderNames(folders, [file, *neighbours]).name(file, Names(*tags))


@pytest.mark.parametrize(
    ("path", "names"),
    [
        ("2-11 - Dusk.mp3", ("Dusk",)),
        ("2-11 Dusk.m4a", ("Dusk",)),
        ("04-Dusk.mp3", ("Dusk",)),
        ("(4) Dusk.mp3", ("Dusk",)),
        ("204 - Trio - Dusk.mp3", ("Dusk", "Trio")),
        ("04_Trio_-_Late_Dusk.mp3", ("Late Dusk", "Trio")),
        ("Trio - Days - 04 - Dusk.mp3", ("Dusk", "Trio", "Days")),
        ("50 Cent - Dusk.mp3", ("Dusk", "50 Cent")),
        ("1979.mp3", ("1979",)),
        ("Mr. Dusk", ("Mr. Dusk",)),
        ("Trio/Days/04 Dusk.mp3", ("Dusk", "Trio", "Days")),
        ("Jazz/Trio/1999 - Days/CD 2/Dusk.mp3", ("Dusk", "Trio", "Days")),
        ("Trio - Days (1999) [FLAC]/04 Dusk.flac", ("Dusk", "Trio", "Days")),
        ("Various Artists/Days/04 Trio - Dusk.mp3", ("Dusk", "Trio", "Days")),
        ("Downloads/misc/Dusk.mp3", ("Dusk",)),
        ("Jazz/Dusk.mp3", ("Dusk",)),
    ],
)
def test_a_path_names_a_file_without_tags(path, names):
    assert named(path) == Names(*names)


@pytest.mark.parametrize(
    ("files", "title", "artist"),
    [
        (("12 Dusk.mp3", "01 Dawn.mp3", "02 Noon.mp3"), "Dusk", ""),
        (("2 Dusk.mp3", "1 Dawn.mp3"), "Dusk", ""),
        (("A2 Dusk.mp3", "A1 Dawn.mp3", "B1 Noon.mp3"), "Dusk", ""),
        (("102 - Dusk.mp3", "101 - Dawn.mp3"), "Dusk", ""),
        (("99 Balloons.mp3", "01 Dawn.mp3", "02 Noon.mp3"), "99 Balloons", ""),
        (("7 Seas.mp3", "Dawn.mp3", "Noon.mp3"), "7 Seas", ""),
        (("311 - Dusk.mp3", "311 - Dawn.mp3"), "Dusk", "311"),
    ],
)
def test_neighbours_tell_a_track_number_from_a_name(files, title, artist):
    assert named(*files) == Names(title, artist)


def test_the_path_fills_in_only_what_the_tags_lack():
    assert named("Trio/Days/04 x.mp3", tags=("Dusk", "A;B")) == ("Dusk", "A, B", "Days")
    assert named("Trio - Dusk.mp3", tags=("Dusk",)) == ("Dusk", "Trio", "")
    assert named("Trio - Dusk.mp3", tags=("Track 04", "Unknown Artist")) == ("Dusk", "Trio", "")
