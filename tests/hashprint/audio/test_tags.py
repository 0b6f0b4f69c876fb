import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hashprint.audio.decode import FileFacts, read, skim
from hashprint.audio.readers import Window
from hashprint.audio.tags import read_tags, without_trailing_tags
from tests.support.indexing import short_samples
from tests.support.media import ape_tag, id3_tag, id3v1_tag, media

SOUND = short_samples(1)[:24_000]
MP3 = media(SOUND, "mp3", "libmp3lame")


def facts_of(content):
    read(io.BytesIO(content), 8000, facts=(facts := FileFacts()))
    return facts


def id3(version, name, body, flags=0):
    size = len(body).to_bytes(3) if version == 2 else len(body).to_bytes(4) + flags.to_bytes(2)
    return b"ID3" + bytes([version, 0, 0]) + (len(name + size + body)).to_bytes(4) + name + size + body


@pytest.mark.parametrize(
    "tag",
    [
        id3(4, b"TIT2", b"\3" + "Ðîê".encode()),
        id3(3, b"TIT2", b"\1" + "Ðîê".encode("utf-16")),
        id3(4, b"TIT2", b"\2" + "Ðîê".encode("utf-16-be")),
        id3(2, b"TT2", b"\1" + "Ðîê\0".encode("utf-16")),
        id3(4, b"TIT2", bytes(4) + b"\1" + "Ðîê".encode("utf-16").replace(b"\xff", b"\xff\0"), flags=3),
    ],
    ids=["utf-8", "utf-16", "big-endian", "2.2", "unsynchronised"],
)
def test_unicode_is_never_guessed_at(tag):
    assert facts_of(tag + MP3).tags["title"] == "Ðîê"
    assert facts_of(id3_tag(TIT2="Ðîê".encode("latin-1")) + MP3).tags["title"] == "Рок"


def test_each_name_comes_from_the_best_tag_that_has_it():
    content = id3_tag(TIT2=b"New") + MP3 + ape_tag(Title="Ape", Artist="A\0B") + id3v1_tag(b"Old", b"Old", b"Album")
    tags = facts_of(content).tags
    assert (tags["title"], tags["artist"], tags["album"]) == ("New", "A;B", "Album")


def test_an_id3_chunk_in_a_wav_keeps_every_artist():
    wav, tag = media(SOUND, "wav", "pcm_s16le"), id3(4, b"TPE1", b"\3A\0B")
    assert facts_of(wav + b"id3 " + len(tag).to_bytes(4, "little") + tag).tags["artist"] == "A;B"


@pytest.mark.parametrize(
    ("container", "codec"),
    [
        *(("mp3", "libmp3lame"), ("flac", "flac"), ("ipod", "aac"), ("ogg", "libopus")),
        *(("wav", "pcm_s16le"), ("matroska", "flac"), ("wv", "wavpack"), ("asf", "wmav2")),
    ],
)
def test_the_audio_digest_ignores_tags_and_needs_no_decoding(container, codec, tmp_path):
    (tmp_path / "tagged").write_bytes(media(SOUND, container, codec, 48_000, tags={"title": "Long " * 99 + "title"}))
    skimmed = skim(tmp_path / "tagged")
    assert skimmed.audio_digest == facts_of(media(SOUND, container, codec, 48_000)).audio_digest
    assert skimmed.audio_digest != facts_of(media(SOUND[::-1], container, codec, 48_000)).audio_digest
    assert skimmed.tags["title"].endswith("title")


def test_tags_at_the_end_are_not_taken_for_sound():
    tagged = MP3 + ape_tag(Title="x" * 5000) + id3v1_tag(b"Title")
    assert facts_of(tagged).audio_digest == facts_of(MP3).audio_digest


@given(st.sampled_from([b"ID3\2", b"ID3\3", b"ID3\4", b"RIFF", b"DSD ", b"\0\0\0\10ftyp"]), st.binary(), st.binary())
def test_garbled_tags_are_no_error(start, middle, footer):
    content = start + middle + (b"APETAGEX" + footer).ljust(32, b"\0")[:32]
    file = Window(io.BytesIO(content), 0, len(content))
    read_tags(file)
    assert 0 <= without_trailing_tags(file).size <= len(content) and not file.errors
