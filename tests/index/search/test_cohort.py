"""The verdict in a library large enough for its wrong tracks to give the chance level."""

from dataclasses import replace

import numpy as np
import pytest

from hashprint.fingerprint.params import RATE_HZ
from hashprint.simulate import degrade
from index.engine import Engine
from index.search import identify
from index.search.recording import Attempt
from index.search.verdict import VerdictWeights, confidences
from tests.support import music
from tests.support.indexing import index_inline

TRACKS, TRACK_S = 24, 12


@pytest.fixture(scope="module")
def generation(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cohort")
    for seed in range(1, TRACKS + 1):
        music.write_song(folder / "music" / f"{seed}.flac", seed, TRACK_S)
    with pytest.MonkeyPatch.context() as patch:
        index_inline(patch)
        library = Engine(folder / "data")
        library.update([folder / "music"])
    return library.generation()


@pytest.fixture
def rankings(monkeypatch):
    """Those on which answers were based."""
    seen, proposals = [], Attempt.proposals

    def watched(attempt):
        found = proposals(attempt)
        seen.append(attempt.ranking()[1])
        return found

    monkeypatch.setattr(Attempt, "proposals", watched)
    return seen


def noisy_clip(seed):
    samples = degrade.change_speed(music.song(seed, TRACK_S)[3 * music.RATE_HZ :].copy(), music.RATE_HZ / RATE_HZ)
    return degrade.babble_noise(samples[: 5 * RATE_HZ], RATE_HZ, 0, np.random.default_rng(seed))


def assert_judged_by_the_cohort(ranking):
    assert (ranking.tracks, ranking.is_complete, len(ranking.candidates)) == (TRACKS, True, 10)
    assert ranking.decoy_score == 0


def test_a_known_clip_is_named_only_because_it_stands_out_from_the_wrong_tracks(generation, rankings):
    answer = identify.search(generation, noisy_clip(7), exact=True)
    (ranking,) = rankings
    assert_judged_by_the_cohort(ranking)
    assert (answer.verdict, answer.matches[0].track.title) == ("match", "Song 7")

    best, *rivals = ranking.candidates
    close_rivals = [replace(rival, score=0.7 * best.score) for rival in rivals]
    assert confidences(replace(ranking, candidates=[best, *close_rivals]), VerdictWeights()).max() < 0.4


@pytest.mark.parametrize("seed", [101, 102, 103])
def test_unknown_music_is_refused_with_a_confidence_of_a_few_percent(generation, rankings, seed):
    answer = identify.search(generation, noisy_clip(seed))
    assert_judged_by_the_cohort(*rankings)
    assert answer.verdict == "none"
    # Far less would mean that weak true matches are lost.
    assert 0.003 < confidences(rankings[0], VerdictWeights()).max() < 0.05
