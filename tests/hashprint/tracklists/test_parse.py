import contextlib
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hashprint.tracklists.cue import write_cues
from hashprint.tracklists.entry import Entry
from hashprint.tracklists.notes import RequestError
from hashprint.tracklists.parse import read_tracklist
from tests.support.programs import require


def entries(text):
    return list(read_tracklist(text.encode()).entries)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("[1:02:15] A ft. B - T (Remix) [LABEL]", Entry("A ft. B", "T (Remix)", 3735)),
        ("07. ID - ID", Entry()),
        ("# [042] A - T", Entry("A", "T", 2520)),
        ("[0??] ?", Entry()),
        ("0:00 Intro", Entry("", "Intro", 0)),
        ("03 - 09:24 - A – T", Entry("A", "T", 564)),
        ("A - T (112:34)", Entry("A", "T", 6754)),
        ("1) A - T", Entry("A", "T")),
        ("12:30 - 15:00 A - T [Club Mix]", Entry("A", "T [Club Mix]", 750)),
        ("12:30 4. A - T https://example.org/t", Entry("A", "T", 750)),
        ("• A—T 12:30", Entry("A", "T", 750)),
        ("808 State - Pacific", Entry("808 State", "Pacific")),
        ("311 - Amber", Entry("311", "Amber")),
        ("Jay-Z - 4:44", Entry("Jay-Z", "4:44")),
        ("02 2 Unlimited - No Limit", Entry("2 Unlimited", "No Limit")),
        ("5. A - ID", Entry("A", "")),
        ('=SUM(1) - "<b>/x', Entry("=SUM(1)", '"<b>/x')),
    ],
)
def test_each_pasted_form_gives_its_names_and_time(line, expected):
    assert entries(f"X - First\n{line}\nY - Last") == [Entry("X", "First"), expected, Entry("Y", "Last")]


def test_every_line_that_is_no_track_is_reported():
    text = "DJ X - Live in Berlin\nTracklist:\n\n1. A - T\nw/ B - U\n2. C - V\n3. ID\nhttps://example.org\nThanks - bye"
    tracklist = read_tracklist(text.encode())
    assert [entry.name for entry in tracklist.entries] == ["A - T", "C - V", "ID"]
    assert [note.values["line"] for note in tracklist.notes] == [1, 2, 5, 8, 9]
    assert "played over" in str(tracklist.notes[2])


@pytest.mark.parametrize(
    "text",
    [
        "1 0:00 Кино - Война\n2 4:30 A, B - T\n",
        "Title;Artist;Start\nВойна;Кино;0\nT;A, B;270,0\n",
        'Set list\nTrack,Start time,Artist,Title\n1,0:00,Кино,Война\n2,00:04:30,"A, B",T\n',
        '0:00,Кино,Война\n4:30,"A, B",T\n',
        "0:00\tКино\tВойна\n4:30\tA, B\tT\n",
        "0.000000\t270.000000\tКино - Война\n270.000000\t500.000000\tA, B - T\n",
        'TITLE "Set"\nFILE "a.mp3" MP3\nTRACK 01 AUDIO\nPERFORMER Кино\nTITLE "Война"\nINDEX 01 00:00:00\n'
        'TRACK 02 AUDIO\nTITLE "T"\nPERFORMER "A, B"\nINDEX 00 04:28:00\nINDEX 01 04:30:00\n',
    ],
)
@pytest.mark.parametrize("encoding", ["utf-16", "cp1251"])
def test_text_tables_labels_and_cue_sheets_say_the_same(text, encoding):
    assert read_tracklist(text.encode(encoding)).entries == (Entry("Кино", "Война", 0), Entry("A, B", "T", 270))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_western_names_survive_each_encoding(encoding):
    raw = "1. Tiësto – Café\r\n2. Röyksopp – Eple\r\n".encode(encoding)
    assert read_tracklist(raw).entries == (Entry("Tiësto", "Café"), Entry("Röyksopp", "Eple"))


def test_titles_alone_are_a_tracklist():
    assert [entry.title for entry in entries("Morning\nNoon, then rain\nNight")] == [
        "Morning",
        "Noon, then rain",
        "Night",
    ]


@pytest.mark.parametrize(
    "raw", [b"", b"Tracklist:\nhttps://example.org", b"ID3\4\0\0\0\0\1\2" * 9, b"A - T\n" * 50_000]
)
def test_what_names_no_tracks_is_refused(raw):
    with pytest.raises(RequestError):
        read_tracklist(raw)


@given(st.text('0129:.,;-– []()?#"w/\n\tA²٣', max_size=80))
def test_any_text_is_read_or_refused(text):
    with contextlib.suppress(RequestError):
        assert entries(text)


AWKWARD = [Entry('"A" \\', "<b>/=T\n", 0), Entry("", "я" * 900, 61.52), Entry(start_s=7205)]


def test_a_cue_sheet_reads_back():
    (sheet,) = write_cues(AWKWARD, "a.mp3", "Set")
    assert entries(sheet) == [Entry("'A' /", "<b>/=T", 0), Entry("", "я" * 120, 61.52), Entry(start_s=7205)]


@pytest.mark.parametrize("name", ["mix.mp3", 'a "b".flac', "back\\", "ünï\udcff.opus"])
def test_cuebreakpoints_reads_a_cue_sheet_without_complaint(name):
    (sheet,) = write_cues(AWKWARD, name, 'The "set"')
    done = subprocess.run([require("cuebreakpoints"), "-i", "cue"], input=sheet.encode(), capture_output=True)
    assert (done.stderr, done.stdout.split()) == (b"", [b"1:01.39", b"120:05.00"])


def test_more_than_99_tracks_go_on_in_another_sheet():
    sheets = write_cues([Entry(start_s=100.0 * number) for number in range(120)], "a.mp3", "Set")
    assert [len(entries(sheet)) for sheet in sheets] == [99, 21]
    assert entries(sheets[1])[0].start_s == 9900
