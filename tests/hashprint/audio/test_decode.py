import errno
import io
import signal
import socket
import tempfile
from functools import cache
from pathlib import Path

import av
import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from hashprint.audio.cover_art import cover_art
from hashprint.audio.decode import FileFacts, read, skim, stream
from hashprint.audio.readers import Pipe, Window
from hashprint.errors import AudioError, HashprintError
from tests.support.media import Unseekable, id3_tag, media, noisy_picture, silent_film, with_sound_tracks
from tests.support.music import RATE_HZ, clip

LOW_HZ = 4000  # a rate whose band every codec keeps
LENGTH_S = 8
FORMATS = {
    "mp3": ("mp3", "libmp3lame", 44_100),
    "flac": ("flac", "flac", 44_100),
    "vorbis": ("ogg", "vorbis", 44_100),
    "opus": ("ogg", "libopus", 48_000),
    "ogg-flac": ("ogg", "flac", 22_050),
    "m4a": ("mp4", "aac", 44_100),
    "alac": ("ipod", "alac", 44_100),
    "aac": ("adts", "aac", 32_000),
    "wav": ("wav", "pcm_s16le", 44_100),
    "aiff": ("aiff", "pcm_s16be", 44_100),
    "wma": ("asf", "wmav2", 44_100),
    "webm": ("webm", "libopus", 48_000),
    "wavpack": ("wv", "wavpack", 22_050),
}


@cache
def encoded(name):
    return media(clip(1), *FORMATS[name])


@cache
def original():
    return soxr.resample(clip(1), RATE_HZ, LOW_HZ)


def decoded(content, **options):
    facts = FileFacts()
    source = io.BytesIO(content) if isinstance(content, bytes) else content
    return read(source, LOW_HZ, facts=facts, **options), facts


def assert_same_sound(samples, expected, slack_s=0.08):
    """Equal up to loudness, polarity, coding noise and a codec's delay."""
    assert len(samples) == pytest.approx(len(expected), abs=0.2 * LOW_HZ)
    size = len(samples) + len(expected)
    spectrum = np.fft.rfft(samples.astype(float), size) * np.fft.rfft(expected, size).conj()
    lags = 4 * np.fft.irfft(spectrum, 4 * size)  # in quarters of a sample, since a delay need not be whole ones
    slack = round(4 * slack_s * LOW_HZ)
    best = np.abs(np.r_[lags[: slack + 1], lags[-slack:]]).max()
    assert best > 0.85 * np.linalg.norm(samples.astype(float)) * np.linalg.norm(expected) > 0


def refusal(content):
    with pytest.raises(AudioError) as caught:
        decoded(content)
    return caught.value.code


def junk(size):
    return np.random.default_rng(size).bytes(size)


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_decodes_whole_under_a_wrong_extension(name, tmp_path):
    path = tmp_path / ("song.wav" if name == "mp3" else "song.mp3")
    path.write_bytes(encoded(name))
    samples, facts = decoded(path)
    assert_same_sound(samples, original())
    assert not facts.damaged


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_decodes_from_a_pipe(name):
    assert_same_sound(decoded(Unseekable(encoded(name)))[0], original())


@pytest.mark.parametrize("name", FORMATS)
def test_an_excerpt_is_that_part_of_the_whole(name):
    whole = decoded(encoded(name))[0]
    assert_same_sound(decoded(encoded(name), start_s=5, limit_s=2)[0], whole[5 * LOW_HZ : 7 * LOW_HZ], slack_s=0.1)
    assert len(decoded(encoded(name), start_s=60)[0]) == 0


def test_an_excerpt_is_reached_without_reading_what_comes_before():
    class Counting(io.BytesIO):
        count = 0

        def read(self, size=-1):
            self.count += len(chunk := super().read(size))
            return chunk

    file = Counting(media(np.tile(clip(1), 15), "wav", "pcm_s16le", RATE_HZ))
    assert_same_sound(decoded(file, start_s=112)[0], original())
    assert file.count < len(file.getvalue()) / 2


@pytest.mark.parametrize("container", ["mp4", "matroska", "avi", "mpegts"])
def test_the_sound_of_a_video_is_decoded(container):
    assert_same_sound(decoded(media(clip(1), container, "libmp3lame", video=True))[0], original())


@pytest.mark.parametrize("wrap", [io.BytesIO, Unseekable])
@pytest.mark.parametrize(("container", "codec"), [("mp4", "aac"), ("matroska", "flac"), ("mpegts", "mp2")])
def test_of_several_sound_tracks_the_first_with_sound_is_decoded(container, codec, wrap):
    dither = np.random.default_rng(0).integers(-1, 2, len(clip(1))).astype(np.float32) / 2**15
    silences = [0 * dither, dither] if codec == "flac" else [0 * dither]
    content = with_sound_tracks([*silences, clip(1), clip(2)], container, codec)
    assert_same_sound(decoded(wrap(content))[0], original())


@pytest.mark.parametrize("wrap", [io.BytesIO, Unseekable])
def test_a_default_sound_track_that_starts_late_is_decoded_just_as_if_alone(wrap):
    late = clip(1) * (np.arange(len(clip(1))) > 5 * RATE_HZ)
    alone, among = (with_sound_tracks(tracks, "matroska", "flac") for tracks in ([late], [late, clip(2)]))
    np.testing.assert_array_equal(decoded(wrap(among))[0], decoded(alone)[0])


def test_the_audio_digest_is_of_the_sound_track_that_is_decoded(tmp_path):
    (path := tmp_path / "video").write_bytes(with_sound_tracks([0 * clip(1), clip(1)], "matroska", "flac"))
    assert skim(path).audio_digest == decoded(path)[1].audio_digest != ""


def test_a_video_whose_sound_ends_before_its_pictures_is_not_damaged():
    assert not decoded(media(clip(1, duration_s=0.3), "matroska", "flac", video=True))[1].damaged


@pytest.mark.parametrize(
    ("codec", "rate_hz"),
    [
        ("pcm_u8", 8000),
        ("pcm_mulaw", 8000),
        ("pcm_s16le", 11_025),
        ("pcm_s24le", 96_000),
        ("pcm_s32le", 192_000),
        ("pcm_f32le", 48_000),
        ("pcm_f64le", 16_000),
    ],
)
def test_rate_and_depth_change_neither_sound_nor_level(codec, rate_hz):
    samples, _ = decoded(media(clip(1), "wav", codec, rate_hz))
    assert np.abs(samples - original()).mean() < 0.1 * np.abs(original()).mean()


@pytest.mark.parametrize(
    "gains",
    [(1,), (1, 0), (0, 1), (1, -1), (0.6, -1), (0, 0, 1, 0, 0, 0), (1, -1, 0, 0, 1, -1), (0.5,) * 8],
)
@pytest.mark.parametrize(("container", "codec"), [("wav", "pcm_f32le"), ("wv", "wavpack")])
def test_channels_never_cancel_or_hide_the_sound(gains, container, codec):
    samples, _ = decoded(media(clip(1), container, codec, 8000, gains=gains))
    assert_same_sound(samples, original())
    assert samples.std() == pytest.approx(np.abs(gains).mean() * original().std(), rel=0.05)


def test_a_very_quiet_file_keeps_its_detail():
    assert_same_sound(decoded(media(clip(1), "wav", "pcm_s24le", gains=(1e-5,)))[0], original())


def test_true_stereo_with_one_channel_reversed_gives_the_same_mono():
    left, right = clip(1) + 0.5 * clip(2), clip(1) + 0.5 * clip(3)
    monos = []
    for sign in (1, -1):
        soundfile.write(file := io.BytesIO(), np.c_[left, sign * right], RATE_HZ, "FLOAT", format="WAV")
        monos.append(decoded(file)[0])
    np.testing.assert_allclose(*monos, atol=1e-5)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("offsets", [(0.05, 0.05), (0.05, -0.05), (0, 0.3)])
def test_a_dc_offset_does_not_hide_whether_quiet_channels_are_opposed(sign, offsets):
    quiet = 0.01 * clip(1)
    soundfile.write(file := io.BytesIO(), np.c_[quiet, sign * quiet] + offsets, RATE_HZ, "FLOAT", format="WAV")
    mono = read(file, RATE_HZ)
    np.testing.assert_allclose(mono - mono.mean(), quiet - quiet.mean(), atol=1e-6)


@pytest.mark.parametrize("wrap", [io.BytesIO, Unseekable])
@pytest.mark.parametrize("rate_hz", [999, 800_000])
def test_a_sample_rate_past_the_limits_is_named(rate_hz, wrap):
    soundfile.write(file := io.BytesIO(), clip(1), rate_hz, format="WAV")
    with pytest.raises(AudioError, match=f"sample rate is {rate_hz:,} Hz"):
        decoded(wrap(file.getvalue()))


@pytest.mark.parametrize("error", [TypeError("keyword"), ValueError("option"), av.error.MemoryError(12, "memory")])
def test_a_decoder_that_opens_nothing_does_not_blame_the_file(monkeypatch, error):
    def broken_open(*args, **options):
        raise error

    content = encoded("wav")
    monkeypatch.setattr(av, "open", broken_open)
    with pytest.raises(type(error)):
        decoded(content)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="uses Linux's /dev/full")
def test_a_full_temporary_folder_is_not_blamed_on_a_piped_mp4(monkeypatch):
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda: Path("/dev/full").open("w+b"))  # noqa: SIM115
    with pytest.raises(HashprintError, match=r"temporary folder.*No space left"):
        decoded(Unseekable(encoded("m4a")))


def test_samples_that_are_not_numbers_become_silence():
    spoiled = clip(1).astype(float)
    spoiled[[100, 50_000, 90_000, 120_000]] = np.nan, np.inf, -np.inf, 1e300
    soundfile.write(file := io.BytesIO(), spoiled, RATE_HZ, "DOUBLE", format="WAV")
    assert_same_sound(decoded(file)[0], original())


@pytest.mark.parametrize("name", ["mp3", "flac", "opus", "wav", "aac"])
@pytest.mark.parametrize(
    "before",
    [
        junk(777),
        bytes(100_000),
        junk(1_500_000),
        id3_tag(TIT2=b"T"),
        id3_tag(APIC=junk(2_000_000)),
        id3_tag() + junk(99),
    ],
    ids=["junk", "zeros", "much junk", "tag", "huge tag", "tag and junk"],
)
def test_what_comes_before_the_first_frame_is_passed_over(name, before):
    assert_same_sound(decoded(before + encoded(name))[0], original(), slack_s=0.15)


@pytest.mark.parametrize("name", ["mp3", "flac", "m4a"])
def test_a_large_cover_leaves_the_sound_alone_and_is_read_as_a_thumbnail(name, tmp_path):
    path = tmp_path / "song"
    path.write_bytes(media(clip(1), *FORMATS[name], cover=noisy_picture(900), tags={"title": "Covered"}))
    samples, facts = decoded(path)
    assert_same_sound(samples, original())
    assert (facts.tags["title"], facts.damaged) == ("Covered", False)
    thumbnail = Image.open(io.BytesIO(cover_art(path)))
    assert (thumbnail.format, thumbnail.size) == ("JPEG", (320, 320))


@pytest.mark.parametrize(
    "content",
    [b"", b"text", id3_tag(APIC=b"image/png\0\3\0garbage") + encoded("mp3"), None],
    ids=["empty", "text", "garbled", "absent"],
)
def test_a_missing_or_broken_cover_is_no_error(content, tmp_path):
    if content is not None:
        (tmp_path / "song").write_bytes(content)
    assert cover_art(tmp_path / "song") is None


@pytest.mark.parametrize("wrap", [io.BytesIO, Unseekable, lambda content: Unseekable(content, 7)])
def test_chained_ogg_is_decoded_to_its_end_whatever_changes(wrap):
    mono_opus = media(clip(1), "ogg", "libopus", 16_000, gains=(1,))
    samples, facts = decoded(wrap(encoded("opus") + encoded("opus") + encoded("vorbis") + mono_opus))
    for link in np.array_split(samples, 4):
        assert_same_sound(link, original())
    assert not facts.damaged


def test_joined_mp3_files_of_different_rates_are_decoded_to_the_end():
    samples, _ = decoded(encoded("mp3") + media(clip(1), "mp3", "libmp3lame", 22_050, gains=(1,)))
    assert_same_sound(samples[-len(original()) :], original(), slack_s=0.15)


def with_a_bad_stretch(name, size):
    content = bytearray(encoded(name))
    content[len(content) // 3 : len(content) // 3 + size] = junk(size)
    return bytes(content)


@pytest.mark.parametrize("name", ["flac", "opus", "vorbis", "m4a", "alac", "mp3", "aac"])
def test_a_bad_stretch_is_reported_and_spoils_only_its_own_place(name):
    samples, facts = decoded(with_a_bad_stretch(name, 4000))
    whole = decoded(encoded(name))[0]
    assert facts.damaged
    np.testing.assert_allclose(samples[:LOW_HZ], whole[:LOW_HZ], atol=1e-6)
    assert_same_sound(samples[-3 * LOW_HZ :], whole[-3 * LOW_HZ :])


@pytest.mark.parametrize("name", ["flac", "opus", "vorbis", "m4a"])
def test_a_short_bad_stretch_is_reported_where_checksums_or_time_stamps_show_it(name):
    assert decoded(with_a_bad_stretch(name, 900))[1].damaged


@pytest.mark.parametrize(
    ("name", "size"),  # 900 bytes would not change the sound of this ALAC file
    [("flac", 900), ("opus", 900), ("vorbis", 900), ("m4a", 900), ("alac", 4000), ("mp3", 900), ("aac", 900)],
)
def test_decoding_goes_on_in_time_after_a_bad_stretch(name, size):
    samples, _ = decoded(with_a_bad_stretch(name, size))
    assert not np.array_equal(samples, decoded(encoded(name))[0])
    assert len(samples) / LOW_HZ == pytest.approx(LENGTH_S, abs=0.15)
    assert_same_sound(samples[-3 * LOW_HZ :], original()[-3 * LOW_HZ :])


@pytest.mark.parametrize("name", ["mp3", "flac", "opus", "vorbis", "wav", "aiff", "wma", "webm"])
def test_a_file_cut_in_half_gives_its_first_half_and_says_so(name):
    samples, facts = decoded(encoded(name)[: len(encoded(name)) // 2])
    assert 2 < len(samples) / LOW_HZ < 6
    assert_same_sound(samples, original()[: len(samples)])
    assert facts.damaged


@pytest.mark.parametrize("name", ["mp3", "flac", "opus", "m4a", "wav", "wma"])
def test_a_file_cut_within_its_header_is_called_damaged(name):
    assert refusal(encoded(name)[:30]) == "damaged"


def test_each_kind_of_bad_input_is_named(tmp_path):
    assert refusal(b"") == refusal(Unseekable(b"")) == "empty"
    assert refusal(b"Dear diary,\n" * 999) == refusal(junk(3_000_000)) == refusal(noisy_picture(300)) == "not_audio"
    assert refusal(Unseekable(b"Dear diary,\n" * 999)) == "not_audio"
    assert refusal(silent_film()) == "no_sound_track"
    assert refusal(tmp_path / "absent") == refusal(tmp_path) == "unreadable"


def test_a_disk_error_is_not_taken_for_the_end_of_the_file():
    class Failing(io.BytesIO):
        def read(self, size=-1):
            if self.tell() > 500_000:
                raise OSError(errno.EIO, "Input/output error")
            return super().read(size)

    assert refusal(Failing(encoded("wav"))) == "unreadable"


def test_ctrl_c_while_waiting_on_a_pipe_is_not_swallowed():
    class Interrupted(Unseekable):
        def read(self, size=-1):
            if not (chunk := super().read(size)):
                raise KeyboardInterrupt
            return chunk

    with pytest.raises(KeyboardInterrupt):
        decoded(Interrupted(encoded("mp3")))


@pytest.mark.parametrize(("reader", "wrap"), [(Pipe, Unseekable), (Window, io.BytesIO)])
def test_ctrl_c_while_ffmpeg_is_at_work_is_not_swallowed(reader, wrap, monkeypatch, capfd):
    def interrupted_read(self, size, read=reader.read):
        signal.raise_signal(signal.SIGINT)  # a signal that arrives in C code is handled at this point
        return read(self, size)

    monkeypatch.setattr(reader, "read", interrupted_read)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    try:
        with pytest.raises(KeyboardInterrupt):
            decoded(wrap(encoded("wav")))
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert capfd.readouterr().err == ""


def test_playlists_and_scripts_open_no_other_file_and_no_address(tmp_path, monkeypatch):
    (tmp_path / "other.mp3").write_bytes(encoded("mp3"))
    monkeypatch.chdir(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        for target in ("other.mp3", f"http://127.0.0.1:{listener.getsockname()[1]}/other.mp3"):
            scripts = {
                "list.m3u8": f"#EXTM3U\n#EXT-X-TARGETDURATION:9\n#EXTINF:8,\n{target}\n#EXT-X-ENDLIST\n",
                "list.ffconcat": f"ffconcat version 1.0\nfile '{target}'\n",
            }
            for name, script in scripts.items():
                (tmp_path / name).write_text(script)
                assert refusal(tmp_path / name) == refusal(Unseekable(script.encode())) == "not_audio"
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.mark.parametrize(
    ("title", "encoding"),
    [("Группа крови", "cp1251"), ("Déjà vu", "cp1252"), ("夜に駆ける", "utf-8"), ("Björk", "utf-8")],
)
def test_tags_are_read_in_whatever_encoding_they_were_written(title, encoding):
    short = clip(1, duration_s=1)
    flac = media(short, "flac", "flac", tags={"TITLE": title}, tag_encoding=encoding)
    mp3 = id3_tag(TIT2=title.encode(encoding)) + media(short, "mp3", "libmp3lame")
    assert decoded(flac)[1].tags["title"] == decoded(mp3)[1].tags["title"] == title


def test_ogg_that_only_libsndfile_opens_is_decoded(monkeypatch):
    monkeypatch.setattr("hashprint.audio.ffmpeg._CONTAINERS", "wav")
    assert_same_sound(decoded(encoded("opus"))[0], original())


def test_blocks_stay_short_however_long_the_file():
    blocks = list(stream(io.BytesIO(media(np.zeros(RATE_HZ * 120, np.float32), "flac", "flac", 8000)), 8000))
    assert sum(map(len, blocks)) == 120 * 8000
    assert max(map(len, blocks)) < 4 * 8000


@settings(max_examples=150)
@given(
    st.sampled_from(sorted(FORMATS)),
    st.lists(st.tuples(st.integers(0, 400), st.integers(0, 255)), max_size=6),
    st.booleans(),
)
def test_a_garbled_header_gives_finite_sound_or_a_refusal(name, changes, piped):
    content = bytearray(encoded(name)[:30_000])
    for position, byte in changes:
        content[position] = byte
    try:
        samples, _ = decoded(Unseekable(content) if piped else bytes(content), limit_s=20)
    except AudioError as error:
        assert error.code in ("not_audio", "damaged", "no_sound_track", "sample_rate")
    else:
        assert np.isfinite(samples).all()
