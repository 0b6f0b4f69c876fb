import av
import numpy as np
import pytest

from hashprint.audio.decode import FileFacts, read
from hashprint.audio.encode import Encoding, encode
from hashprint.errors import UsageError
from hashprint.mixes.split import split_mix
from hashprint.tracklists.entry import Entry
from tests.support.music import RATE_HZ, clip

ENTRIES = [Entry("AC/DC", '../"T"', 0), Entry("", "=Кино", 2.5), Entry(start_s=6)]


def mix_in(folder, container, codec):
    path = folder / "mix.bin"
    path.write_bytes(encode(clip(1), RATE_HZ, Encoding(container, codec, 48_000), tags={"artist": "The DJ"}))
    return path


def packets(path):
    with av.open(str(path)) as file:
        return [bytes(packet) for packet in file.demux(audio=0) if packet.size]


@pytest.mark.parametrize(
    ("container", "codec", "suffix"),
    [
        ("mp3", "libmp3lame", "mp3"),
        ("ogg", "libopus", "opus"),
        ("webm", "libopus", "opus"),
        ("mp4", "aac", "m4a"),
        ("adts", "aac", "m4a"),
        ("wav", "pcm_s16le", "wav"),
        ("flac", "flac", "flac"),
        ("ac3", "ac3", "flac"),
    ],
)
def test_each_track_becomes_a_tagged_file_of_its_length(tmp_path, container, codec, suffix):
    mix = mix_in(tmp_path, container, codec)
    paths = split_mix(mix, ENTRIES, "Set", tmp_path / "out")
    assert paths == sorted((tmp_path / "out").iterdir())
    assert [path.name for path in paths] == [f"01 AC_DC - ..__T_.{suffix}", f"02 =Кино.{suffix}", f"03 ID.{suffix}"]
    for path, entry, length_s in zip(paths, ENTRIES, (2.5, 3.5, 2), strict=True):
        facts = FileFacts()
        assert len(read(path, RATE_HZ, facts=facts)) / RATE_HZ == pytest.approx(length_s, abs=0.15)
        assert (facts.tags["title"], facts.tags.get("artist", "")) == (entry.title or "ID", entry.artist)
    if suffix in ("mp3", "opus") or container == "mp4":
        assert [packet for path in paths for packet in packets(path)] == packets(mix)


def test_flac_is_cut_without_losing_a_sample(tmp_path):
    mix = mix_in(tmp_path, "flac", "flac")
    pieces = [read(path, 48_000) for path in split_mix(mix, ENTRIES, "Set", tmp_path / "out")]
    assert np.array_equal(np.concatenate(pieces), read(mix, 48_000))


def test_files_that_are_there_are_not_replaced(tmp_path):
    (tmp_path / "03 ID.wav").write_text("mine")
    with pytest.raises(UsageError, match="already holds 03 ID"):
        split_mix(mix_in(tmp_path, "wav", "pcm_s16le"), ENTRIES, "Set", tmp_path)
    assert (tmp_path / "03 ID.wav").read_text() == "mine"
