"""The outlines, and the alignment in the keys that they suggest, which pick the tracks of a large library."""

import numpy as np
import pytest

from hashprint.audio.encode import WAV, encode
from hashprint.fingerprint.params import RATE_HZ
from index.engine import Engine
from index.search.budgets import COMPARED
from index.search.clip import ClipTraits, Query
from index.search.identify import scope_of, search
from index.search.sources.alignment import Melody, Performance
from tests.support.indexing import index_inline, treat_as_large
from tests.support.tones import chords, play

TRACKS, SHORTLISTED, FINALISTS = 48, 20, 6


def tune(number):
    return np.random.default_rng(number).integers(62, 76, 16)


def arranged(number, semitones=0, tempo=1.0):
    roots = np.random.default_rng([1, number]).integers(45, 57, 4)
    lead, band = play(tune(number) + semitones, 0.5 / tempo), chords(roots + semitones, 2 / tempo)
    return lead[: len(band)] + 0.4 * band[: len(lead)]


@pytest.fixture(scope="module")
def generation(tmp_path_factory):
    music, library = tmp_path_factory.mktemp("tunes"), Engine(tmp_path_factory.mktemp("data"))
    for number in range(TRACKS):
        (music / f"t{number}.wav").write_bytes(encode(arranged(number), RATE_HZ, WAV))
    with pytest.MonkeyPatch.context() as patch:
        index_inline(patch, shard_tracks=20)
        library.update([music])
    return library.generation()


@pytest.fixture(autouse=True)
def _as_if_large(monkeypatch):
    treat_as_large(monkeypatch, SHORTLISTED, FINALISTS)


def clip_of(method, number):
    return arranged(number, 3, 1.25) if method == "performance" else play(tune(number) - 14.4, 0.6, harmonics=3)


@pytest.mark.parametrize("method", ["performance", "melody"])
def test_the_best_track_is_that_of_the_exact_search(generation, method):
    for number in range(0, TRACKS, 5):
        filtered, exact = (
            search(generation, clip_of(method, number), method=method, exact=exact).matches[0]
            for exact in (False, True)
        )
        assert filtered.track.title == f"t{number}"
        assert (filtered.track, filtered.offset_s, filtered.tempo) == (exact.track, exact.offset_s, exact.tempo)


@pytest.mark.parametrize("source", [Performance, Melody])
def test_only_a_few_searched_tracks_are_aligned_and_the_best_keeps_its_place(generation, source):
    query = Query(clip_of(source.name, 7), RATE_HZ, generation.model)

    def findings(held_out=frozenset(), *, exact=False):
        [found] = source(query, scope_of(generation, source.name, held_out, exact=exact)).find(ClipTraits(0.5, 0.5))
        return [(each.position, each.in_track_s, each.shift, each.features["changes"]) for each in found]

    exact, filtered = findings(exact=True), findings()
    assert (len(exact), len(filtered), filtered[0]) == (COMPARED, FINALISTS, exact[0])
    best = exact[0][0]
    assert best not in [position for position, *_ in findings(frozenset([generation.file_at(best).id]))]
