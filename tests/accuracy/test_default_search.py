"""The search with no flag names as many hard clips as figures.csv records, and invents no more matches."""

from itertools import chain
from pathlib import Path

import pytest
import soxr

from hashprint.fingerprint.params import RATE_HZ
from index.search.identify import search
from tests.support import composed
from tests.support.accuracy import (
    RECORDING_CONDITIONS,
    Counts,
    ask,
    assert_as_accurate_as_recorded,
    clips_of,
    indexed,
    losses,
    no_music,
    thirty_songs,
)


@pytest.fixture(scope="module")
def music():
    return thirty_songs()


@pytest.fixture(scope="module")
def library(music, tmp_path_factory):
    return indexed(music, tmp_path_factory.mktemp("accuracy"))


def test_recordings_are_named(music, library):
    assert_as_accurate_as_recorded("auto: recordings", ask(library, clips_of(music, RECORDING_CONDITIONS, 30)))


@pytest.mark.parametrize("condition", ["performance", "hum"])
def test_other_versions_are_named(music, library, condition):
    assert_as_accurate_as_recorded(f"auto: {condition}s", ask(library, music.clips(condition, 80)))


def test_music_that_is_unknown_or_held_out_is_no_match(music, library):
    generation, conditions = library.generation(), (*RECORDING_CONDITIONS, "performance", "hum")
    ids = {Path(track.path).name: track.id for track in generation.tracks}

    def without_its_track(clip):
        samples = soxr.resample(clip.samples, composed.RATE_HZ, RATE_HZ)
        return "", search(generation, samples, held_out=frozenset([ids[clip.track]]))

    unknown = ask(library, clips_of(music, conditions, 5, is_known=False, easier_db=10))
    held_out = map(without_its_track, clips_of(music, conditions, 5, easier_db=10))
    assert_as_accurate_as_recorded("auto: unknown and held-out music", chain(unknown, held_out))


def test_what_is_no_music_is_no_match(music, library):
    assert_as_accurate_as_recorded("auto: no music", ask(library, no_music(music, 12)))


def test_three_points_are_a_loss_and_two_are_not():
    recorded = Counts(clips=100, top1=80, right_match=60, wrong_match=1)
    assert losses(Counts(100, 78, 58, 3), recorded) == losses(Counts(100, 95, 90, 0), recorded) == []
    assert [line.split()[0] for line in losses(Counts(100, 77, 57, 4), recorded)] == list(Counts._fields[1:])
