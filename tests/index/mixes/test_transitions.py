import io

import numpy as np
import pytest

from hashprint.audio.decode import read
from hashprint.mixes.options import MixRequest
from hashprint.simulate.degrade import change_tempo, high_pass, reverberate
from index.engine import Engine
from index.mixes.tracklist import segment_mix
from tests.support.mixes import as_file, crossfaded, known_mix
from tests.support.music import RATE_HZ, song


@pytest.fixture(scope="module")
def generation(data_folder):
    return Engine(data_folder).generation()


def at(time_s):
    return round(time_s * RATE_HZ)


def swapped(outgoing, incoming, overlap_s, swap_s):
    """Both play in full for `overlap_s`, but for the bass, which changes hands `swap_s` into that."""
    alone, swap = len(outgoing) - at(overlap_s), at(swap_s)
    outgoing = np.concatenate([outgoing[: alone + swap], high_pass(outgoing, RATE_HZ, 300)[alone + swap :]])
    incoming = np.concatenate([high_pass(incoming, RATE_HZ, 300)[:swap], incoming[swap:]])
    return (np.pad(outgoing, (0, len(incoming) - at(overlap_s))) + np.pad(incoming, (alone, 0))) / 2


@pytest.mark.parametrize("swap_s", [5, 15])
def test_a_track_takes_over_where_the_bass_is_swapped(generation, swap_s):
    samples = swapped(song(3)[: at(38)], song(5)[: at(38)], 20, swap_s)
    first, second = segment_mix(as_file(samples), MixRequest(), generation).segments
    assert second.start_s == pytest.approx(18 + swap_s, abs=2)
    assert (second.in_s, first.out_s) == pytest.approx((18, 38), abs=3)


def test_a_track_that_is_cued_back_is_one_segment_and_key_lock_is_no_change_of_pitch(generation):
    locked = change_tempo(song(5), RATE_HZ, 1.02)
    samples, truth_s = crossfaded([np.concatenate([locked[: at(30)], locked[at(4) :]]), song(1)])
    segments = segment_mix(as_file(samples), MixRequest(), generation).segments
    assert [segment.start_s for segment in segments] == pytest.approx(truth_s, abs=3)
    assert segments[0].play.pitch_semitones == 0


@pytest.mark.parametrize("swap_s", [8, 32])
def test_the_bass_swap_is_found_without_the_library_too(swap_s):
    samples = swapped(song(21, 110), song(23, 115), 40, swap_s)
    assert segment_mix(as_file(samples), MixRequest(2)).segments[1].start_s == pytest.approx(70 + swap_s, abs=4)


def test_a_brief_track_between_two_long_ones_is_found_without_the_library():
    samples, truth_s = crossfaded([song(21, 110), song(4), song(23, 115)], fade_s=3)
    segments = segment_mix(as_file(samples), MixRequest()).segments
    assert [segment.start_s for segment in segments] == pytest.approx(truth_s, abs=4)


def test_a_brief_unknown_track_between_two_known_ones_is_a_segment(generation):
    samples, truth_s = crossfaded([song(3), song(21, 110)[: at(42)], song(5)], fade_s=3)
    segments = segment_mix(as_file(samples), MixRequest(), generation).segments
    assert [segment.title for segment in segments] == ["Song 3", "", "Song 5"]
    assert [segment.start_s for segment in segments] == pytest.approx(truth_s, abs=3)


def test_a_known_track_has_the_same_tempo_and_key_in_a_hall(generation):
    pytest.importorskip("essentia")
    direct = read(io.BytesIO(known_mix()[0]), RATE_HZ)
    clean, heard = (
        [
            segment.tempo_key
            for segment in segment_mix(as_file(sound), MixRequest(), generation, tempo_key=True).segments
        ]
        for sound in (direct, reverberate(direct, RATE_HZ, 2.0, np.random.default_rng(0)) / 2)
    )
    assert [one.key for one in heard] == [one.key for one in clean]
    assert [one.bpm for one in heard] == pytest.approx([one.bpm for one in clean], rel=0.005)
    assert all(one.bpm and one.key for one in heard)
