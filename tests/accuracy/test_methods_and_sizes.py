"""Each method, a library of one track and the code for large libraries are as accurate as figures.csv records."""

from itertools import chain

import pytest

from hashprint.methods.registry import METHODS
from tests.support.accuracy import (
    RECORDING_CONDITIONS,
    ask,
    assert_as_accurate_as_recorded,
    clips_of,
    indexed,
    no_music,
    thirty_songs,
)
from tests.support.composed import ComposedLibrary
from tests.support.indexing import treat_as_large

# The conditions that each method is made for, the clips of each, and how many dB less noise it needs than the default.
TRIALS = {
    "hashprint": (("room", "short", "buried", "shifted"), 25, 5),
    "landmark": (("room", "short", "buried"), 33, 0),
    "performance": (("performance",), 80, 1),
    "melody": (("hum",), 80, 0),
    "entropy": (("near",), 70, 14),
    "mfcc": (("near",), 100, 0),
    "codebook": (("near",), 100, 0),
}


@pytest.fixture(scope="module")
def music():
    return thirty_songs()


@pytest.fixture(scope="module")
def library(music, tmp_path_factory):
    prints = tuple(method.prints for method in METHODS.values() if method.prints)
    return indexed(music, tmp_path_factory.mktemp("accuracy"), prints)


@pytest.mark.parametrize("method", [name for name in METHODS if name != "auto"])
def test_a_method_names_the_clips_that_it_is_made_for(music, library, method):
    conditions, each, easier_db = TRIALS[method]
    clips = clips_of(music, conditions, each, easier_db=easier_db)
    assert_as_accurate_as_recorded(f"method: {method}", ask(library, clips, method))


def test_no_method_matches_what_the_library_lacks(music, library):
    sounds = no_music(music, 1)
    answered = (
        ask(library, sounds + clips_of(music, conditions[:1], 8, is_known=False, easier_db=15), method)
        for method, (conditions, _, _) in TRIALS.items()
    )
    assert_as_accurate_as_recorded("method: negatives of all", chain.from_iterable(answered))


def test_the_pre_filters_of_a_large_library_keep_the_true_track(music, library, monkeypatch):
    treat_as_large(monkeypatch)
    clips = clips_of(music, RECORDING_CONDITIONS, 10) + clips_of(music, ("performance", "hum"), 15)
    assert_as_accurate_as_recorded("large library", ask(library, clips))


def test_a_library_of_one_track_tells_it_from_all_else(tmp_path):
    """Its one track is nearly always first, so here it is the verdict that counts."""
    music = ComposedLibrary(seed=2, songs=1, track_s=20)
    library, methods = indexed(music, tmp_path), ("auto", "hashprint", "landmark")
    known = clips_of(music, ("room", "short", "buried"), 10, easier_db=-2)
    others = clips_of(music, ("clean", "room", "short"), 4, is_known=False, easier_db=15) + no_music(music, 2)
    for name, clips in (("recordings", known), ("negatives", others)):
        answered = chain.from_iterable(ask(library, clips, method) for method in methods)
        assert_as_accurate_as_recorded(f"one track: {name}", answered)
