import itertools
from typing import get_args

import pytest

from bot.cli.commands.identify import _answer_text
from bot.render.answer import plain_answer
from index.results import Heard, IndexedTrack, Kind, RankedMatch, SearchResult, Verdict

TRACK = IndexedTrack(1, "/a.mp3", "X", "", "", 200)


def answer(verdict, kind, heard="music", *, semitones=0.0, tempo=1.0, method="auto"):
    matches = (RankedMatch(TRACK, 65, 0.5, semitones, tempo, kind=kind),) * 5 if kind else ()
    return SearchResult(verdict, matches, method, heard=heard)


@pytest.mark.parametrize(
    ("semitones", "tempo", "language", "ending"),
    [
        (0.4, 1.1, "en", "cover of X."),
        (-2.3, 0.9, "en", "cover of X, two semitones down."),
        (0.6, 1.32, "en", "cover of X, a semitone up, 30% faster."),
        (5.2, 0.61, "ru", "кавер на X, на пять полутонов выше, на 40% медленнее."),
    ],
)
def test_a_performance_has_whole_semitones_and_only_a_clear_tempo(semitones, tempo, language, ending):
    text = plain_answer(answer("match", "performance", semitones=semitones, tempo=tempo), language)
    assert text.splitlines()[0].endswith(ending)


@pytest.mark.parametrize("render", [plain_answer, _answer_text])
@pytest.mark.parametrize(("verdict", "method"), [("possible", "auto"), ("none", "performance")])
def test_an_unsure_performance_asks_for_the_chorus(render, verdict, method):
    text = render(answer(verdict, "performance", method=method))
    assert "30 seconds with the chorus" in text and "closer" not in text


@pytest.mark.parametrize("render", [plain_answer, _answer_text])
@pytest.mark.parametrize("verdict", get_args(Verdict))
def test_a_hum_lists_five_places_and_no_key_or_tempo(render, verdict):
    text = render(answer(verdict, "melody", "hum", semitones=3, tempo=1.5))
    assert text.count("1:05") == 5
    assert [word for word in ("semitone", "tempo", "faster", "closer") if word in text] == []
    assert ("only guesses" in text) == (verdict == "none")


def test_every_answer_has_words():
    for verdict, kind, heard in itertools.product(get_args(Verdict), (*get_args(Kind), None), get_args(Heard)):
        if kind or verdict == "none":
            result = answer(verdict, kind, heard)
            texts = plain_answer(result), plain_answer(result, "ru"), _answer_text(result)
            assert all(texts)
            assert "closer" not in "".join(texts) or heard == "music" or (heard, verdict) == ("talk", "possible")
