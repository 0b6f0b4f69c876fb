import io

import numpy as np
import pytest

from hashprint.errors import AudioError
from hashprint.mixes.options import MixRequest
from hashprint.tracklists.entry import Entry
from hashprint.tracklists.notes import RequestError
from hashprint.tracklists.parse import read_tracklist
from index.engine import Engine
from index.mixes.listed import usable_times
from index.mixes.tracklist import segment_mix
from tests.support.mixes import as_file, crossfaded, known_mix, unknown_mix
from tests.support.music import RATE_HZ, song


@pytest.fixture(scope="module")
def generation(data_folder):
    return Engine(data_folder).generation()


def starts_s(mix):
    return [segment.start_s for segment in mix.segments]


def titles(mix):
    return [segment.title for segment in mix.segments]


def codes(mix):
    return [note.code for note in mix.notes]


@pytest.mark.parametrize("count", [4, None])
def test_a_mix_is_split_without_a_library(count):
    content, truth_s = unknown_mix()
    mix = segment_mix(io.BytesIO(content), MixRequest(count))
    assert starts_s(mix) == pytest.approx(truth_s, abs=5)
    assert [segment.end_s for segment in mix.segments] == [*starts_s(mix)[1:], pytest.approx(512)]


def test_the_limits_adapt_to_short_tracks_and_say_so():
    samples, truth_s = crossfaded([song(seed) for seed in range(1, 7)], fade_s=3)
    mix = segment_mix(as_file(samples), MixRequest(6))
    assert (starts_s(mix), codes(mix)) == (pytest.approx(truth_s, abs=4), ["adapted"])


def test_the_library_names_the_tracks_and_tells_their_tempo(generation):
    content, truth_s = known_mix()
    mix = segment_mix(io.BytesIO(content), MixRequest(), generation)
    assert (titles(mix), starts_s(mix)) == (["Song 3", "Song 5", "Song 1"], pytest.approx(truth_s, abs=2))
    assert [segment.play.tempo for segment in mix.segments] == pytest.approx([1, 1.03, 1], abs=0.004)
    assert [segment.play.pitch_semitones for segment in mix.segments] == pytest.approx([0, 0.5, 0], abs=0.15)


@pytest.mark.parametrize("count", [None, 5])
def test_unknown_stretches_are_split_too_and_a_track_played_twice_appears_twice(generation, count):
    samples, truth_s = crossfaded([song(2), song(21, 110), song(22, 160), song(2), song(23, 115)])
    mix = segment_mix(as_file(samples), MixRequest(count), generation)
    assert (titles(mix), starts_s(mix)) == (["Song 2", "", "", "Song 2", ""], pytest.approx(truth_s, abs=5))


def test_a_tracklist_names_what_the_library_cannot(generation):
    samples, truth_s = crossfaded([song(21, 110), song(4), song(23, 115)])
    tracklist = read_tracklist(b"Tracklist:\n0:00 A - One\n1:55 ID - ID\nB - Three")
    mix = segment_mix(as_file(samples), MixRequest(tracklist=tracklist), generation)
    assert (titles(mix), starts_s(mix)) == (["One", "Song 4", "Three"], pytest.approx(truth_s, abs=3))
    assert "skipped_line" in codes(mix)


def test_a_transition_of_less_than_a_minute_is_accepted(generation):
    samples, truth_s = crossfaded([song(3)[: 32 * RATE_HZ], song(5)[: 33 * RATE_HZ]])
    mix = segment_mix(as_file(samples), MixRequest(), generation)
    assert (titles(mix), starts_s(mix)) == (["Song 3", "Song 5"], pytest.approx(truth_s, abs=2))


@pytest.mark.parametrize(("count", "found", "code"), [(2, 2, "more_found"), (5, 3, "fewer_found")])
def test_a_count_that_the_library_contradicts_is_reported(generation, count, found, code):
    mix = segment_mix(io.BytesIO(known_mix()[0]), MixRequest(count), generation)
    assert (len(mix.segments), codes(mix)) == (found, [code])


@pytest.mark.parametrize("count", [None, 1, 2, 6])
def test_the_shortest_mix_takes_any_count_that_fits(count):
    mix = segment_mix(as_file(song(21, 110)[: 60 * RATE_HZ]), MixRequest(count))
    assert len(mix.segments) == (count or 1)
    assert all(segment.start_s < segment.end_s for segment in mix.segments)


def test_a_file_cut_off_in_the_middle_is_used_as_far_as_it_goes():
    content, truth_s = unknown_mix()
    mix = segment_mix(io.BytesIO(content[: len(content) // 2]), MixRequest())
    assert (starts_s(mix), codes(mix)) == (pytest.approx(truth_s[:2], abs=5), ["cut_off"])


@pytest.mark.parametrize(("length_s", "level", "code"), [(20, 1, "mix_too_short"), (70, 0, "mix_silent")])
def test_sound_that_is_no_mix_is_refused(length_s, level, code):
    with pytest.raises(AudioError) as refusal:
        segment_mix(as_file(song(21, 110)[: length_s * RATE_HZ] * np.float32(level)), MixRequest())
    assert refusal.value.code == code


@pytest.mark.parametrize(
    ("wishes", "code"), [({"tracks": 30}, "too_many"), ({"tracks": 3, "shortest_s": 50}, "lengths_do_not_fit")]
)
def test_wishes_that_the_mix_cannot_meet_are_refused(wishes, code):
    with pytest.raises(RequestError) as refusal:
        segment_mix(io.BytesIO(known_mix()[0]), MixRequest(**wishes))
    assert refusal.value.note.code == code


@pytest.mark.parametrize(
    ("times_s", "kept_s"),
    [
        ([0, 200, 400, 60, 800], [0, 200, 400, None, 800]),
        ([0, 200, 400, 5000], [0, 200, 400, None]),
        ([210, 240, 250, 300], [None] * 4),
    ],
)
def test_typing_slips_and_track_lengths_are_not_taken_for_starts(times_s, kept_s):
    entries, (note,) = usable_times([Entry(start_s=time_s) for time_s in times_s], 1000)
    assert ([entry.start_s for entry in entries], note.values["count"]) == (kept_s, kept_s.count(None))
