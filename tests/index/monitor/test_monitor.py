import numpy as np
import pytest
import soxr

from hashprint.audio.decode import FileFacts
from hashprint.audio.encode import FLAC, encode
from hashprint.fingerprint.params import RATE_HZ as ANALYSIS_RATE_HZ
from hashprint.simulate.degrade import babble, change_speed, change_tempo, white_noise
from index.engine import Engine
from index.monitor.follow import follow
from index.monitor.monitor import monitor
from tests.support.indexing import index_inline
from tests.support.mixes import as_file, crossfaded
from tests.support.music import RATE_HZ, song

ADVERT, LONG = song(31, 15), song(22, 160)


@pytest.fixture(scope="module")
def generation(tmp_path_factory):
    folder = tmp_path_factory.mktemp("radio")
    for name, samples in {"advert": ADVERT, "long": LONG, "one": song(1), "two": song(2), "three": song(3)}.items():
        (folder / f"{name}.flac").write_bytes(encode(samples.copy(), RATE_HZ, FLAC))
    library = Engine(tmp_path_factory.mktemp("radio-data"))
    with pytest.MonkeyPatch.context() as patch:
        index_inline(patch)
        library.update([folder])
    return library.generation()


def talk(length_s):
    speech = babble(round(length_s * RATE_HZ), RATE_HZ, np.random.default_rng(1), voices=1)
    return speech / np.abs(speech).max() / 2


def part(samples, start_s, end_s):
    return samples[round(start_s * RATE_HZ) : round(end_s * RATE_HZ)]


def heard(generation, *parts):
    plays = monitor(generation, as_file(np.concatenate(parts)), FileFacts())
    return [(play.track.title, play.start_s, play.end_s) for play in plays]


def about(*plays, abs=1.5):
    return [(title, pytest.approx(start_s, abs=abs), pytest.approx(end_s, abs=abs)) for title, start_s, end_s in plays]


def test_songs_adverts_and_repeats_are_found_among_talk_silence_and_unknown_music(generation):
    silence = np.zeros(9 * RATE_HZ, np.float32)
    found = heard(generation, talk(11), ADVERT, ADVERT, song(1), silence, ADVERT, song(40), song(2), ADVERT)
    expected = ("advert", 11, 26), ("advert", 26, 41), ("one", 41, 81), ("advert", 90, 105), ("two", 145, 185)
    assert found == about(*expected, ("advert", 185, 200))


def test_a_play_goes_on_through_a_loop_a_skip_and_a_presenters_words(generation):
    pieces = part(LONG, 0, 70), part(LONG, 54, 90), talk(10), part(LONG, 100, 115), part(LONG, 135, 160)
    assert heard(generation, *pieces) == about(("long", 0, 156))


def test_a_track_mixed_into_itself_is_two_plays(generation):
    samples, (_, again_s) = crossfaded([part(LONG, 0, 95), part(LONG, 0, 70)])
    assert heard(generation, samples) == about(("long", 0, again_s), ("long", again_s, 159), abs=4)


def test_a_drifting_tempo_is_followed(generation):
    pieces = [change_speed(part(LONG, 20 * step, 20 * step + 20), 1 + 0.008 * step) for step in range(8)]
    assert heard(generation, *pieces) == about(("long", 0, sum(map(len, pieces)) / RATE_HZ))


def test_a_stretched_and_noisy_play_is_found_with_its_tempo(generation):
    samples = white_noise(change_tempo(part(LONG, 30, 110), RATE_HZ, 0.95), 5, np.random.default_rng(1))
    (play,) = monitor(generation, as_file(samples / 2), FileFacts())
    assert (play.track.title, play.tempo) == ("long", pytest.approx(0.95, abs=0.004))
    assert (play.start_s, play.end_s) == pytest.approx((0, 84), abs=2)


def test_a_play_is_told_while_the_stream_goes_on(generation):
    samples = soxr.resample(np.concatenate([song(3), song(21, 110)]), RATE_HZ, ANALYSIS_RATE_HZ)
    seconds = iter(np.array_split(samples, 150))
    assert next(follow(generation, seconds, shortest_s=12)).track.title == "three"
    assert len(list(seconds)) > 70
