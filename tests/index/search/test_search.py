"""The main engine, on composed music whose truth is known."""

import os
from pathlib import Path

import numpy as np
import pytest

from hashprint.audio.encode import FLAC, Encoding, encode
from hashprint.errors import AudioError
from hashprint.fingerprint.params import RATE_HZ
from hashprint.simulate import degrade
from hashprint.simulate.songs import compose
from index.candidates.linear import SketchScan
from index.engine import Engine
from index.search.identify import search
from tests.support import music
from tests.support.indexing import index_inline, treat_as_large

METHODS = ["auto", "hashprint", "landmark"]


@pytest.fixture(scope="module")
def generation(data_folder):
    return Engine(data_folder).generation()


def heard(seed, start_s=12.0, duration_s=10.0):
    return degrade.change_speed(music.clip(seed, start_s, duration_s), music.RATE_HZ / RATE_HZ)


def across_a_room(samples, snr_db=3):
    rng = np.random.default_rng(0)
    return degrade.babble_noise(degrade.reverberate(samples, RATE_HZ, 0.6, rng), RATE_HZ, snr_db, rng)


def talk(duration_s, seed=0):
    return 0.1 * degrade.babble(round(duration_s * RATE_HZ), RATE_HZ, np.random.default_rng(seed), voices=2)


def library_of(folder: Path, monkeypatch, files: dict[str, bytes], shard_tracks=256):
    index_inline(monkeypatch, shard_tracks)
    (folder / "music").mkdir()
    for name, content in files.items():
        (folder / "music" / name).write_bytes(content)
    library = Engine(folder / "data")
    library.update([folder / "music"])
    return library.generation()


def flac(samples):
    return encode(samples.copy(), music.RATE_HZ, FLAC)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("method", METHODS)
def test_a_noisy_clip_is_named_and_placed(generation, method, exact):
    answer = search(generation, across_a_room(heard(3, 17.3)), method=method, exact=exact)
    best = answer.matches[0]
    assert (answer.verdict, best.track.title, best.tempo, best.pitch_semitones) == ("match", "Song 3", 1, 0)
    assert best.offset_s == pytest.approx(17.3, abs=0.1)
    assert len({match.track.id for match in answer.matches}) == 5
    assert sum(match.confidence for match in answer.matches) <= 1 + 1e-9


@pytest.mark.parametrize(
    ("seed", "tempo", "pitch_semitones"),
    [
        (1, 1.06, 1.0),
        (2, 0.9, 0.0),
        (3, 1.1, 0.0),
        (4, 1.0, -2.0),
        (5, 1.0, 0.5),
        (6, 0.93, 2.0),
        (7, 1.09, -1.5),
        (8, 1.03, 12 * np.log2(1.03)),
        (1, 0.925, 12 * np.log2(0.925)),
        (2, 1.015, 0.0),
    ],
)
def test_tempo_and_pitch_are_found_and_reported(generation, seed, tempo, pitch_semitones):
    ratio = 2 ** (pitch_semitones / 12)
    played = degrade.change_tempo(degrade.change_speed(heard(seed), ratio), RATE_HZ, tempo / ratio)
    answer = search(generation, across_a_room(played, snr_db=10))
    best = answer.matches[0]
    assert (answer.verdict, best.track.title) == ("match", f"Song {seed}")
    assert best.tempo == pytest.approx(tempo, abs=0.01)
    assert best.pitch_semitones == pytest.approx(pitch_semitones, abs=0.25)


@pytest.mark.parametrize(
    ("tempo", "pitch_semitones"),
    [(0.7, 12 * np.log2(0.7)), (1.4, 12 * np.log2(1.4)), (0.7, 0), (1.4, 0), (1, -6), (1, 6), (1, 4)],
)
def test_an_edit_far_beyond_the_grid_is_named(generation, tempo, pitch_semitones):
    ratio = 2 ** (pitch_semitones / 12)
    played = degrade.change_tempo(degrade.change_speed(heard(2, 12, 12 * tempo), ratio), RATE_HZ, tempo / ratio)
    answer = search(generation, degrade.white_noise(played, 10, np.random.default_rng(0)))
    best = answer.matches[0]
    assert (answer.verdict, best.track.title) == ("match", "Song 2")
    assert best.tempo == pytest.approx(tempo, rel=0.02)
    assert best.pitch_semitones == pytest.approx(pitch_semitones, abs=0.25)


def repeated(sound, bpm, duration_s):
    beat = np.zeros(round(60 / bpm * RATE_HZ))
    beat[: len(sound)] = sound[: len(beat)]
    return np.resize(beat, duration_s * RATE_HZ).astype(np.float32)


def techno(seed):
    """A kick on every beat, a hat between, and one bar of bass for ever."""
    rng, at_s = np.random.default_rng(seed), np.arange(RATE_HZ // 8) / RATE_HZ
    kick = np.sin(2 * np.pi * rng.uniform(55, 80) * at_s) * np.exp(-30 * at_s)
    hat = np.pad(0.2 * np.diff(rng.normal(size=300)), (RATE_HZ // 4, 0))
    notes = [np.sign(np.sin(2 * np.pi * 110 * 2 ** (rng.integers(12) / 12) * at_s)) for _ in range(16)]
    bar = np.concatenate([0.15 * note * np.exp(-12 * at_s) * (rng.random() < 0.6) for note in notes])
    return (repeated(kick, 120, 40) + repeated(hat, 120, 40) + repeated(bar, 30, 40)) / 2


def test_one_repeated_sound_is_no_match_but_minimal_techno_is(tmp_path, monkeypatch):
    files = {f"{seed}.flac": encode(techno(seed), RATE_HZ, FLAC) for seed in range(6)}
    club, rng = library_of(tmp_path, monkeypatch, files), np.random.default_rng(0)
    at_s = np.arange(RATE_HZ // 8) / RATE_HZ
    tick, beep, clap = (
        np.sin(2 * np.pi * 1000 * at_s) * np.exp(-200 * at_s),
        np.sin(2 * np.pi * 2000 * at_s),
        rng.normal(size=len(at_s)) * np.exp(-60 * at_s),
    )
    for sound in (tick, beep, clap):
        for bpm in (120, 240):
            assert search(club, across_a_room(repeated(sound, bpm, 10), snr_db=20)).verdict != "match"
    answer = search(club, across_a_room(techno(3)[10 * RATE_HZ : 20 * RATE_HZ], snr_db=10))
    assert (answer.verdict, answer.matches[0].track.title) == ("match", "3")


def test_music_under_much_louder_talk_is_found_by_its_peaks(generation):
    answer = search(generation, degrade.add_noise(heard(6), talk(10), -14))
    assert (answer.verdict, answer.matches[0].track.title) == ("match", "Song 6")


@pytest.mark.parametrize("method", METHODS)
def test_unknown_music_is_no_match(generation, method):
    clips = [compose(seed, 20, RATE_HZ)[-length_s * RATE_HZ :] for seed in range(100, 106) for length_s in (3, 10)]
    verdicts = [search(generation, clip, method=method).verdict for clip in clips]
    assert "match" not in verdicts
    assert verdicts.count("none") >= 8


@pytest.mark.parametrize("kind", ["talk", "hiss", "hum", "click", "constant"])
def test_sound_that_is_no_music_gets_none(generation, kind):
    at_s = np.arange(8 * RATE_HZ) / RATE_HZ
    sounds = {
        "talk": talk(8),
        "hiss": np.random.default_rng(0).normal(size=len(at_s)),
        "hum": np.sin(2 * np.pi * 220 * at_s) + np.sin(2 * np.pi * 440 * at_s),
        "click": at_s == 4,
        "constant": np.ones(len(at_s)),
    }
    assert search(generation, sounds[kind].astype(np.float32)).verdict == "none"


def test_silence_has_no_matches_and_half_a_second_is_refused(generation):
    answer = search(generation, np.zeros(5 * RATE_HZ, np.float32))
    assert (answer.verdict, answer.matches) == ("none", ())
    with pytest.raises(AudioError, match="under a second"):
        search(generation, heard(1, duration_s=0.5))


def test_a_held_out_track_is_never_offered(generation):
    found = search(generation, heard(2)).matches[0].track
    answer = search(generation, heard(2), held_out=frozenset([found.id]))
    assert answer.verdict == "none"
    assert found not in [match.track for match in answer.matches]
    assert search(generation, heard(2), held_out=frozenset(track.id for track in generation.tracks)).matches == ()


@pytest.mark.parametrize(("lead_in", "lead_in_s"), [("silence", 4), ("silence", 100), ("talk", 18), ("talk", 100)])
def test_what_comes_before_the_music_does_not_matter(generation, lead_in, lead_in_s):
    before = talk(lead_in_s) * (lead_in == "talk")
    answer = search(generation, np.concatenate([before, across_a_room(heard(5, 25.0))]))
    best = answer.matches[0]
    assert (answer.verdict, best.track.title) == ("match", "Song 5")
    assert best.offset_s == pytest.approx(max(0, 25 - lead_in_s), abs=0.1)
    assert best.heard_in_track_s - best.heard_in_clip_s == pytest.approx(25 - lead_in_s, abs=0.1)


def test_a_whole_song_is_found_from_its_start(generation):
    best = search(generation, heard(7, 0, 40)).matches[0]
    assert (best.track.title, round(best.offset_s)) == ("Song 7", 0)


@pytest.mark.parametrize("size", [1, 3])
def test_the_verdict_holds_in_a_tiny_library(tmp_path, monkeypatch, size):
    tiny = library_of(tmp_path, monkeypatch, {f"{seed}.flac": flac(music.song(seed)) for seed in range(1, size + 1)})
    answer = search(tiny, across_a_room(heard(1)))
    assert (answer.verdict, answer.matches[0].track.title, len(answer.matches)) == ("match", "1", size)
    verdicts = [search(tiny, heard(seed)).verdict for seed in range(4, 9)]
    assert "match" not in verdicts and verdicts.count("none") >= 4
    assert "match" not in {search(tiny, talk(8, seed)).verdict for seed in range(10)}


def test_a_song_that_is_there_three_times_is_a_match_on_one_line(tmp_path, monkeypatch):
    song, cut = music.song(1), 8 * music.RATE_HZ + 700
    remaster = degrade.overdrive(degrade.high_pass(song, music.RATE_HZ, 150), 6)
    files = {f"other{seed}.flac": flac(music.song(seed)) for seed in range(2, 7)}
    files |= {"a.flac": flac(song), "a-edit.flac": flac(song[cut:])}
    files["a-remaster.mp3"] = encode(remaster, music.RATE_HZ, Encoding("mp3", "libmp3lame", bit_rate=48_000))
    answer = search(library_of(tmp_path, monkeypatch, files, shard_tracks=3), across_a_room(heard(1, 20)))
    assert answer.verdict == "match"
    assert [match.track.title[0] for match in answer.matches] == ["a", "o", "o", "o", "o"]


def test_a_track_that_samples_another_keeps_a_line_of_its_own(tmp_path, monkeypatch):
    files = {"song.flac": flac(music.song(1)), "remix.flac": flac(0.4 * music.song(1) + 0.6 * music.song(2))}
    answer = search(library_of(tmp_path, monkeypatch, files), heard(1))
    assert [match.track.title for match in answer.matches] == ["song", "remix"]


def test_a_large_library_answers_by_its_graph_with_no_linear_scan(tmp_path, monkeypatch):
    folder = tmp_path / os.fsdecode(b"caf\xe9")  # a name that is not UTF-8 must reach hnswlib too
    folder.mkdir()
    files = {f"{seed}.flac": flac(music.song(seed)) for seed in range(1, 7)}
    sharded = library_of(folder, monkeypatch, files, shard_tracks=3)
    treat_as_large(monkeypatch)
    monkeypatch.delattr(SketchScan, "__call__")
    for clip in (heard(4, duration_s=10), degrade.change_speed(heard(4, duration_s=10), 1.06)):
        answer = search(sharded, clip)
        assert (answer.verdict, answer.matches[0].track.title, len(answer.matches)) == ("match", "4", 5)


@pytest.mark.parametrize("method", METHODS)
def test_a_jingle_shorter_than_the_clip_is_found(tmp_path, monkeypatch, method):
    files = {"jingle.flac": flac(music.clip(1, 12, 4)), "song.flac": flac(music.song(2))}
    clip = np.concatenate([talk(3), heard(1, 12, 4), talk(3, seed=1)])
    answer = search(library_of(tmp_path, monkeypatch, files), clip, method=method)
    assert (answer.verdict, answer.matches[0].track.title) == ("match", "jingle")
    assert answer.matches[0].heard_in_track_s == pytest.approx(-3, abs=0.1)


@pytest.mark.parametrize("pitch_semitones", [-1.5, -1.0, 1.0])
def test_loud_drums_that_agree_at_any_pitch_do_not_hide_the_key(tmp_path, monkeypatch, pitch_semitones):
    rng, notes = np.random.default_rng(0), heard(3, 0, 30)
    hits = np.zeros(len(notes))
    hits[rng.choice(len(notes), 120)] = rng.uniform(0.3, 1, 120)
    drums = np.convolve(hits, rng.normal(size=600) * np.exp(-np.arange(600) / 150))[: len(notes)]
    track = (notes / notes.std() + 4 * drums / drums.std()).astype(np.float32)
    track /= np.abs(track).max()
    generation = library_of(tmp_path, monkeypatch, {"drums.flac": encode(track, RATE_HZ, FLAC)})
    ratio = 2 ** (pitch_semitones / 12)
    played = degrade.change_tempo(degrade.change_speed(track[10 * RATE_HZ : 20 * RATE_HZ], ratio), RATE_HZ, 1 / ratio)
    assert search(generation, played).matches[0].pitch_semitones == pytest.approx(pitch_semitones, abs=0.25)
