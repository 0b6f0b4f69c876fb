"""What every method with prints of its own must do."""

from functools import cache

import numpy as np
import pytest

from hashprint.errors import UsageError
from hashprint.methods.registry import EXTRA_PRINTS, as_kept, check_method, extra_print
from hashprint.methods.stretches import loudest_stretches
from hashprint.simulate.degrade import high_pass, white_noise
from hashprint.simulate.songs import compose

NAMES = ["entropy", "mfcc", "codebook"]


@cache
def library(name):
    prints = extra_print(name)
    songs = [compose(seed, 25, prints.rate_hz) for seed in range(4)]
    return prints.load(), prints.rate_hz, songs, [prints.compute([song]) for song in songs]


@pytest.mark.parametrize("name", NAMES)
def test_a_quiet_thin_noisy_clip_is_nearest_to_its_track_at_its_place(name):
    matcher, rate_hz, songs, tracks = library(name)
    clip = high_pass(songs[2][round(9.27 * rate_hz) :][: 8 * rate_hz], rate_hz, 300)
    scores = matcher.compare(0.05 * white_noise(clip, 10, np.random.default_rng(0)), tracks)
    assert scores.distances.argmin() == 2
    assert scores.offsets_s[2] == pytest.approx(9.27, abs=0.2)


@pytest.mark.parametrize("name", ["entropy-rest", "codebook-raw", "codebook-block1024-overlap0-centroids40"])
def test_the_optional_forms_find_a_clean_clip(name):
    matcher, rate_hz, songs, tracks = library(name)
    assert matcher.compare(songs[1][8192 * 10 :][: 10 * rate_hz], tracks).distances.argmin() == 1


@pytest.mark.parametrize("name", NAMES)
def test_a_track_shorter_than_the_clip_is_found_and_tiny_ones_do_not_win(name):
    matcher, rate_hz, songs, tracks = library(name)
    jingle = songs[0][: 6 * rate_hz]
    short = [matcher.fingerprint([samples]) for samples in (jingle, songs[3][:rate_hz], songs[3][:9])]
    assert matcher.compare(songs[0][: 9 * rate_hz], [*short, *tracks[1:]]).distances.argmin() == 0


@pytest.mark.parametrize("name", EXTRA_PRINTS)
def test_prints_do_not_depend_on_how_the_sound_was_cut_into_blocks(name):
    prints = extra_print(name)
    song = compose(5, 50, prints.rate_hz)
    assert np.array_equal(prints.compute([song]), prints.compute(np.array_split(song, 37)))


@pytest.mark.parametrize("name", [*EXTRA_PRINTS, "entropy-rest", "codebook-raw"])
@pytest.mark.parametrize("length", [0, 100, 200_000])
@pytest.mark.filterwarnings("error")
def test_silence_gives_rows_of_the_usual_kind(name, length):
    prints = extra_print(name)
    rows, usual = prints.compute([np.zeros(length, np.float32)]), prints.compute([compose(1, 4, prints.rate_hz)])
    assert (rows.dtype, rows.shape[1:]) == (usual.dtype, usual.shape[1:])
    assert not rows.any()


def test_a_long_tracks_codebook_has_the_centroids_asked_for():
    prints = extra_print("codebook raw block=256 overlap=75 centroids=7")
    assert prints.compute([compose(1, 60, prints.rate_hz)]).shape == (7, 256 + 4)


def test_a_long_clip_is_compared_by_its_loud_parts():
    samples = np.concatenate([np.zeros(8000 * 20), 0.01 * compose(1, 5, 8000), compose(2, 10, 8000)])
    [(start_s, stretch)] = loudest_stretches(samples.astype(np.float32), 8000)
    assert (start_s, len(stretch)) == (pytest.approx(25, abs=0.2), 80_000)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (" MFCC ", "mfcc"),
        ("entropy own", "entropy"),
        ("codebook centroids=8, raw block=400", "codebook-raw-block400-centroids8"),
    ],
)
def test_a_method_has_one_spelling(text, name):
    assert check_method(text) == check_method(name) == name


@pytest.mark.parametrize(
    "text", ["", "timbre", "auto-raw", "mfcc-own", "codebook-block1", "codebook overlap=-5", "a/b"]
)
def test_unknown_methods_and_options_are_refused(text):
    with pytest.raises(UsageError):
        check_method(text)


def test_the_owners_options_stand_in_for_the_plain_method():
    assert as_kept("codebook", ["mfcc", "codebook-raw"]) == "codebook-raw"
    assert as_kept("codebook", ["codebook-raw", "codebook"]) == as_kept("codebook", []) == "codebook"
