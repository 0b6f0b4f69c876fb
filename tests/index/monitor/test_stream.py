import re
import shutil

import numpy as np
import pytest

from hashprint.audio.encode import encode
from hashprint.errors import HashprintError
from hashprint.fingerprint.params import RATE_HZ as ANALYSIS_RATE_HZ
from index.engine import Engine
from index.monitor import hls, stream
from index.monitor.monitor import monitor_blocks
from index.monitor.stream import read_stream
from tests.support.music import RATE_HZ, clip
from tests.support.radio import MP3, serving_folder, write_hls

TWO_SONGS = np.concatenate([clip(3, 0, 20), clip(5, 0, 20)])


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("station")
    write_hls(folder / "ts.m3u8", TWO_SONGS)
    write_hls(folder / "mp4.m3u8", TWO_SONGS, "fmp4")
    (folder / "whole.mp3").write_bytes(encode(TWO_SONGS, RATE_HZ, MP3))
    return folder


@pytest.fixture
def station(files, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving_folder(shutil.copytree(files, tmp_path, dirs_exist_ok=True)) as url:
        yield url


def seconds(blocks):
    return sum(map(len, blocks)) / ANALYSIS_RATE_HZ


def live_playlist(first, last, counted_from=None):
    number = first if counted_from is None else counted_from
    segments = "".join(f"#EXTINF:4,\nts{each}.ts\n" for each in range(first, last + 1))
    return f"#EXTM3U\n#EXT-X-TARGETDURATION:60\n#EXT-X-MEDIA-SEQUENCE:{number}\n{segments}"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("ts.m3u8", None),
        ("master", "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=9\nlost.m3u8\n#EXT-X-STREAM-INF:BANDWIDTH=1\nmp4.m3u8\n"),
        ("radio.pls", "[playlist]\nFile1={station}/whole.mp3\n"),
    ],
)
def test_the_plays_at_an_address_are_found(station, tmp_path, data_folder, name, text):
    if text:
        (tmp_path / name).write_text(text.format(station=station))
    plays = monitor_blocks(Engine(data_folder).generation(), read_stream(f"{station}/{name}", pytest.fail))
    assert [(play.track.title, play.start_s - play.offset_s) for play in plays] == [
        ("Song 3", pytest.approx(0, abs=0.5)),
        ("Song 5", pytest.approx(20, abs=0.5)),
    ]


def test_live_hls_is_joined_at_its_end_and_goes_on_through_a_drop_a_lost_segment_and_a_restart(
    station, tmp_path, monkeypatch
):
    playlist, told = tmp_path / "live.m3u8", []
    playlist.write_text(live_playlist(0, 2, 100))
    (tmp_path / "ts4.ts").unlink()
    later = iter([None, live_playlist(1, 5, 101), live_playlist(6, 7, 0) + "#EXT-X-ENDLIST\n"])

    class Clock:
        """Time stands still, and the playlist changes whenever the reader waits."""

        monotonic = staticmethod(lambda: 1.0)

        @staticmethod
        def sleep(_):
            playlist.write_text(text) if (text := next(later)) else playlist.unlink()

    for module in (hls, stream):
        monkeypatch.setattr(module, "time", Clock)
    assert seconds(read_stream(f"{station}/live.m3u8", told.append)) == pytest.approx(6 * 4, abs=0.3)
    assert [line[:21] for line in told] == ["The stream has droppe", "The stream is back."]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (None, "the server answered 404"),
        ("<html>Off the air</html>", "it is not audio"),
        ("#EXTM3U\n/etc/hostname\n", "its playlist names no stream"),
        ("#EXTM3U\n#EXT-X-TARGETDURATION:soon\n", "its playlist is damaged"),
        ("#EXTM3U\n#EXT-X-ENDLIST\n#EXTINF:4,\nfile://{folder}/whole.mp3\n", "the address is not valid"),
        ('#EXTM3U\n#EXT-X-KEY:METHOD=AES-128,URI="key"\n#EXTINF:4,\nts0.ts\n', "it is encrypted"),
    ],
)
def test_an_address_that_never_gave_sound_is_refused_with_the_reason(station, tmp_path, text, reason):
    if text:
        (tmp_path / "live").write_text(text.format(folder=tmp_path))
    with pytest.raises(HashprintError, match=re.escape(reason)):
        seconds(read_stream(f"{station}/live", pytest.fail))
