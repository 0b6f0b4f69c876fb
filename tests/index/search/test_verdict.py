from dataclasses import replace

import pytest

from hashprint.matching.align import Candidate
from hashprint.matching.shifts import UNSHIFTED
from index.results import verdict_of
from index.search.verdict import Ranking, VerdictWeights, confidences, is_beyond_doubt


def ranking(*scores, shift_penalty=0.0, is_complete=True):
    candidates = [Candidate(0, UNSHIFTED, score, shift_penalty * (rank == 0)) for rank, score in enumerate(scores)]
    return Ranking(candidates, 128, 128 * 240 * 16, is_complete)


def verdict(*scores, **options):
    return verdict_of(confidences(ranking(*scores, **options), VerdictWeights()).max())


def test_a_score_is_judged_against_what_wrong_tracks_reach():
    assert (verdict(2, *[1] * 9), verdict(2, *[1.7] * 9)) == ("match", "none")


def test_a_shifted_guess_needs_more():
    assert (verdict(1.8, *[1] * 9), verdict(1.8, *[1] * 9, shift_penalty=2.2)) == ("match", "none")


@pytest.mark.parametrize(
    ("own", "others", "expected"),
    [(0.2, 0.5, "match"), (0.6, 0.5, "none"), (0.1, 0.1, "possible"), (0.8, 0.8, "possible")],
)
def test_a_faint_score_counts_for_more_if_less_of_it_is_left_a_little_off(own, others, expected):
    faint = replace(ranking(1.73, *[1] * 9), backgrounds=[own * 1.73, *[others] * 9])
    assert verdict_of(confidences(faint, VerdictWeights()).max()) == expected


def test_a_rhythm_alone_gains_nothing_by_fitting_sharply():
    sharp = replace(ranking(1.5, *[1] * 9), backgrounds=[0, *[0.6] * 9])
    without_peaks = replace(sharp, candidates=[replace(each, peak_share=0) for each in sharp.candidates])
    verdicts = [verdict_of(confidences(each, VerdictWeights()).max()) for each in (sharp, without_peaks)]
    assert verdicts == ["match", "none"]


def test_a_low_score_is_no_match_however_little_the_other_tracks_reach():
    assert verdict(1.3, *[0.4] * 9) == "none"


def test_two_songs_that_fit_alike_share_the_confidence():
    assert confidences(ranking(3, 3, *[1] * 8), VerdictWeights())[:2] == pytest.approx(0.5, abs=0.01)


def test_only_a_clear_score_ends_the_search():
    middling, clear = ranking(2, 0.8, is_complete=False), ranking(2.4, 0.8, is_complete=False)
    assert [is_beyond_doubt(each, VerdictWeights()) for each in (middling, clear)] == [False, True]
