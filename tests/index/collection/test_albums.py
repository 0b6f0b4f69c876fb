import pytest

from hashprint.audio.metadata import Chapter
from index.collection.albums import songs_of
from index.collection.sheets import parse_sheet, sheets_by_file
from index.results import IndexedTrack

WHOLE = IndexedTrack(1, "/music/image.flac", "image", "", "", 600.0)
SHEET = """REM GENRE Jazz
PERFORMER "Трио"
TITLE "Дни"
FILE "C:\\rips\\image.wav" WAVE
  TRACK 01 AUDIO
    TITLE "Рассвет"
    INDEX 01 00:00:00
  TRACK 02 AUDIO
    TITLE "Закат"
    PERFORMER "Гость"
    INDEX 00 02:58:00
    INDEX 01 03:00:15
"""


def songs(sheet=None, chapters=()):
    return [(song.artist, song.title, song.start_s) for song in songs_of(WHOLE, sheet, chapters)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1251"])
@pytest.mark.parametrize(
    "text", [SHEET, SHEET.replace("\n", "\r\n"), SHEET.replace('"', ""), SHEET.replace(" ", "\t")], ids=range(4)
)
def test_a_sheet_is_read_as_rippers_and_people_write_it(tmp_path, text, encoding):
    (tmp_path / "any.cue").write_bytes(text.encode(encoding))
    found = sheets_by_file([str(tmp_path / "any.cue")], {f"{tmp_path}/Image.flac": 600, f"{tmp_path}/b.flac": 600})
    assert list(found) == [f"{tmp_path}/Image.flac"]
    assert songs(*found.values()) == [("Трио", "Рассвет", 0), ("Гость", "Закат", 180.2)]


@pytest.mark.parametrize(
    ("files", "meant"),
    [({"days.ape": 600, "b.mp3": 600}, ["days.ape"]), ({"x.ape": 600}, ["x.ape"]), ({"x.ape": 170}, [])],
)
def test_a_renamed_album_is_found_but_one_of_its_songs_is_not_taken_for_it(tmp_path, files, meant):
    (tmp_path / "days.cue").write_text(SHEET)
    found = sheets_by_file([str(tmp_path / "days.cue")], {f"{tmp_path}/{name}": files[name] for name in files})
    assert list(found) == [f"{tmp_path}/{name}" for name in meant]


def test_a_track_belongs_to_the_file_that_has_its_start():
    first, second = parse_sheet(SHEET.replace("INDEX 01 03:00:15", 'FILE "2.wav" WAVE\nINDEX 01 00:00:00'))
    assert (len(first.tracks), second.file, songs(first), songs(second)) == (1, "2.wav", [], [])


def test_a_sheet_from_rekordbox_counts_in_hours():
    text = SHEET.replace("INDEX 00 02:58:00", 'FILE "source.mp3" WAVE').replace("03:00:15", "00:03:05")
    assert songs(*parse_sheet(text))[1] == ("Гость", "Закат", 185)


def test_chapters_are_named_as_well_as_they_allow():
    chapters = [Chapter(0, "Trio - Dawn", ""), Chapter(99, "Chapter 02", ""), Chapter(700, "Past the end", "")]
    assert songs(chapters=chapters) == [("Trio", "Dawn", 0), ("", "image, track 2", 99)]
    assert songs(chapters=chapters[:1]) == []
