import pytest

from hashprint.tracklists.parse import read_tracklist
from hashprint.tracklists.times import fitted


def starts_s(text, duration_s=None):
    tracklist = read_tracklist(text.encode())
    return [entry.start_s for entry in (fitted(tracklist, duration_s) if duration_s else tracklist).entries]


def lines(*times):
    return "\n".join(f"{time} - Band - Song {number}" for number, time in enumerate(times))


def sheet(*indexes):
    return "".join(f'TRACK 01 AUDIO\nTITLE "T"\nINDEX 01 {index}\n' for index in indexes)


@pytest.mark.parametrize("duration_s", [None, 900])
@pytest.mark.parametrize(
    "text",
    [
        lines("21:05", "21:09", "21:15"),
        lines("23:55", "23:59", "00:05"),
        lines("23:55:10", "23:59:10", "00:05:10"),
        lines("11:55 PM", "11:59 PM", "12:05 AM"),
        lines("12:55", "12:59", "1:05"),
        lines("0:00", "0:04", "0:10"),
        lines("0:00", "4:00", "10:00"),
        sheet("00:00:00", "00:04:00", "00:10:00"),
        sheet("00:00:00", "04:00:00", "10:00:00"),
        "VirtualDJ History 2024/05/06\n---\n23:55 : A - B\n23:59 : C - D\nVirtualDJ History 2024/05/07\n00:05 : E - F",
    ],
)
def test_each_way_to_write_times_gives_the_same_starts(text, duration_s):
    assert starts_s(text, duration_s) == [0, 240, 600]


def test_the_length_of_the_mix_tells_which_reading_fits():
    assert starts_s(lines("01:10:00", "01:14:00", "01:20:00"), 900) == [0, 240, 600]
    assert starts_s(lines("01:10:00", "01:14:00", "01:20:00"), 5000) == [4200, 4440, 4800]
    assert starts_s(lines("0:00", "0:12", "0:24"), 60) == [0, 12, 24]
    assert starts_s(sheet("00:00:00", "00:04:00"), 500) == [0, 240]
    assert starts_s('REM RECORDED_BY "rekordbox-dj"\n' + sheet("00:00:00", "04:00:00"), 500) == [0, 240]


def test_tracks_of_one_minute_each_get_a_start():
    assert starts_s(lines("22:00", "22:03", "22:03", "22:07")) == [0, 180, 210, 420]
