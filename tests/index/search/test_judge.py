"""The judge that users get, with the weights that they get."""

import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hashprint.matching.align import Candidate, Fit
from hashprint.matching.shifts import UNSHIFTED, Shift
from index.results import verdict_of
from index.search import budgets
from index.search.clip import ClipTraits
from index.search.finding import Finding
from index.search.judge import Evidence, judge, load_weights
from index.search.sources.recording.features import Field

USUAL_FRAMES = 128 * 240 * 16


def fit(score, *, off_peak=0.4, shift=UNSHIFTED, penalty=0.0):
    """As prints and peaks give it when they agree alike."""
    each, left = score / 1.42, off_peak * score / 1.42
    return Fit(Candidate(0, shift, score, penalty), each, each, left, left, left, off_peak * score, 14.0, 6.0, 160)


def judged(*fits, is_complete=True):
    field = Field(fits, USUAL_FRAMES, 1, is_complete, None)
    findings = tuple(Finding("recording", position, field.features(each)) for position, each in enumerate(fits))
    return judge(Evidence(ClipTraits(), findings), load_weights())


def confidence(judgement, position=0):
    return sum(probability for (own, _), probability in judgement.probabilities.items() if own == position)


def verdict(best, others=1.0):
    return verdict_of(confidence(judged(best, *(fit(others) for _ in range(9)))))


def test_a_score_is_judged_against_what_wrong_tracks_reach():
    assert (verdict(fit(2)), verdict(fit(2), others=1.8)) == ("match", "none")


def test_a_shifted_guess_needs_more():
    assert (verdict(fit(1.8)), verdict(fit(1.8, shift=Shift(1.04, 0.5), penalty=2.2))) == ("match", "none")


def test_a_faint_score_counts_for_more_if_it_has_a_sharp_peak():
    assert (verdict(fit(1.55, off_peak=0.1)), verdict(fit(1.55, off_peak=0.7))) == ("match", "none")


def test_two_songs_that_fit_alike_share_the_confidence():
    both = judged(fit(3), fit(3), *(fit(1) for _ in range(8)))
    assert [confidence(both, 0), confidence(both, 1)] == pytest.approx([0.5, 0.5], abs=0.12)


def test_only_a_clear_score_ends_the_search():
    odds = [
        judged(fit(score), *(fit(0.8) for _ in range(4)), is_complete=False).readings[0].log_odds for score in (1.8, 3)
    ]
    assert [each > budgets.SURE_LOG_ODDS for each in odds] == [False, True]


def test_with_no_findings_it_is_none_of_them():
    nothing = judge(Evidence(ClipTraits()), load_weights())
    assert (nothing.none, nothing.probabilities, nothing.readings) == (1, {}, ())


@given(st.lists(st.floats(0, 500), min_size=1, max_size=10), st.booleans())
def test_the_probabilities_add_up_to_one_however_large_the_scores(scores, is_complete):
    judgement = judged(*map(fit, sorted(scores, reverse=True)), is_complete=is_complete)
    assert judgement.none + sum(judgement.probabilities.values()) == pytest.approx(1)


def test_a_term_may_join_a_finding_with_the_clip_and_with_another_source():
    weights = {
        "eye": {"track": {"bias": -1.0, "size * clip.hum": 2.0, "ear.level": 1.0}, "melody": {}},
        "ear": {"track": {"bias": -30.0}, "recording": {"level": 1.0}, "performance": {}},
    }
    findings = Finding("eye", 0, {"size": 3}), Finding("eye", 1, {"size": 3}), Finding("ear", 1, {"level": math.log(3)})
    judgement = judge(Evidence(ClipTraits(hum=0.5), findings), weights)
    total = 1 + 4 * math.exp(2)
    assert judgement.probabilities[0, "melody"] == pytest.approx(math.exp(2) / total)
    assert judgement.probabilities[1, "melody"] == pytest.approx(3 * math.exp(2) / total)
    assert judgement.probabilities[1, "recording"] / judgement.probabilities[1, "performance"] == pytest.approx(3)


def test_a_term_that_names_no_feature_is_an_error_and_not_a_zero():
    with pytest.raises(KeyError, match="sise"):
        judge(Evidence(ClipTraits(), (Finding("eye", 0, {"size": 3}),)), {"eye": {"track": {"sise": 1}, "melody": {}}})
