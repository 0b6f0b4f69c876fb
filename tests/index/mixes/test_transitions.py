import numpy as np
import pytest

from hashprint.mixes.options import MixRequest
from hashprint.simulate.degrade import change_tempo, high_pass
from index.engine import Engine
from index.mixes.tracklist import segment_mix
from tests.support.mixes import as_file, crossfaded
from tests.support.music import RATE_HZ, song


@pytest.fixture(scope="module")
def generation(data_folder):
    return Engine(data_folder).generation()


def at(time_s):
    return round(time_s * RATE_HZ)


@pytest.mark.parametrize("swap_s", [5, 15])
def test_a_track_takes_over_where_the_bass_is_swapped(generation, swap_s):
    outgoing, incoming = song(3)[: at(38)].copy(), song(5)[: at(38)].copy()
    outgoing[at(18 + swap_s) :] = high_pass(outgoing, RATE_HZ, 300)[at(18 + swap_s) :]
    incoming[: at(swap_s)] = high_pass(incoming, RATE_HZ, 300)[: at(swap_s)]
    samples = (np.pad(outgoing, (0, at(18))) + np.pad(incoming, (at(18), 0))) / 2
    first, second = segment_mix(as_file(samples), MixRequest(), generation).segments
    assert second.start_s == pytest.approx(18 + swap_s, abs=2)
    assert (second.in_s, first.out_s) == pytest.approx((18, 38), abs=3)


def test_a_track_that_is_cued_back_is_one_segment_and_key_lock_is_no_change_of_pitch(generation):
    locked = change_tempo(song(5), RATE_HZ, 1.02)
    samples, truth_s = crossfaded([np.concatenate([locked[: at(30)], locked[at(4) :]]), song(1)])
    segments = segment_mix(as_file(samples), MixRequest(), generation).segments
    assert [segment.start_s for segment in segments] == pytest.approx(truth_s, abs=3)
    assert segments[0].play.pitch_semitones == 0
