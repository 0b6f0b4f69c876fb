import pytest

from hashprint.matching.align import Fit
from hashprint.matching.shifts import UNSHIFTED
from index.search.verdict import Field, Weights, confidences, is_beyond_doubt, verdict_of


def field(*strengths, surprise=0.0, is_complete=True):
    fits = [Fit(0, UNSHIFTED, strength, surprise * (rank == 0)) for rank, strength in enumerate(strengths)]
    return Field(fits, 128, 128 * 240 * 16, is_complete)


def verdict(*strengths, **options):
    return verdict_of(confidences(field(*strengths, **options), Weights()).max())


def test_a_score_is_judged_against_what_wrong_tracks_reach():
    assert (verdict(2, *[1] * 9), verdict(2, *[1.7] * 9)) == ("match", "none")


def test_a_shifted_guess_needs_more():
    assert (verdict(1.8, *[1] * 9), verdict(1.8, *[1] * 9, surprise=2.2)) == ("match", "none")


def test_two_songs_that_fit_alike_share_the_confidence():
    assert confidences(field(3, 3, *[1] * 8), Weights())[:2] == pytest.approx(0.5, abs=0.01)


def test_what_a_relative_reaches_ends_the_search_only_once_every_track_was_seen():
    middling, clear = field(2.4, 0.8, is_complete=False), field(4, 0.8, is_complete=False)
    assert is_beyond_doubt(middling, Weights(), has_seen_all=True)
    assert not is_beyond_doubt(middling, Weights(), has_seen_all=False)
    assert is_beyond_doubt(clear, Weights(), has_seen_all=False)
