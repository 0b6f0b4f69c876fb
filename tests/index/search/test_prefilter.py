"""The outlines, and the alignment in the keys that they suggest, which pick the tracks of a large library."""

import numpy as np
import pytest

from hashprint.audio.encode import WAV, encode
from hashprint.features.pitch import track_pitch
from hashprint.fingerprint.params import RATE_HZ
from hashprint.methods.melody import melody_parts
from hashprint.methods.performance import chroma_query
from index.candidates.linear import OutlineScan
from index.engine import Engine
from index.search.alignment import MELODY, PERFORMANCE, ClipAlignment
from index.search.identify import search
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
        assert (filtered.track.title, filtered.kind) == (f"t{number}", method)
        assert (filtered.track, filtered.offset_s, filtered.tempo) == (exact.track, exact.offset_s, exact.tempo)


@pytest.mark.parametrize("kind", [PERFORMANCE, MELODY], ids=lambda kind: kind.kind)
def test_only_a_few_searched_tracks_are_aligned_and_their_scores_stay(generation, kind):
    samples, searcher = clip_of(kind.kind, 7), generation.searcher
    parts = chroma_query(samples).parts if kind is PERFORMANCE else melody_parts(track_pitch(samples, RATE_HZ))
    everything = np.ones(TRACKS, bool)
    exact, filtered = (ClipAlignment(searcher, kind, parts, everything, exact=exact) for exact in (True, False))
    assert (len(exact.positions), len(filtered.positions)) == (TRACKS, FINALISTS)
    assert np.array_equal(filtered.raw_scores, exact.raw_scores[:, filtered.positions])

    (best,) = exact.best_tracks(1)
    outlines = OutlineScan(kind.prints, (parts[0].outline(),), kind.trait_weights)
    assert best in searcher.best(outlines, 3, everything).positions and filtered.best_tracks(1) == [best]
    assert best not in ClipAlignment(searcher, kind, parts, np.arange(TRACKS) != best).positions
