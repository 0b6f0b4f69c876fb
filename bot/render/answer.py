"""An answer as the chat shows it: a card when it is sure, and else a list or a reason, with advice."""

from bot.render.html import Html, join, plain, shorten
from bot.render.texts import Texts
from bot.render.view import AnswerView, view_of
from bot.render.wording import (
    MOST_CONFIDENCE,
    also_lines,
    change_lines,
    percent,
    pitch_change,
    place_line,
    tempo_change,
    track_name,
)
from hashprint.util.timefmt import clock
from index.results import SearchResult, is_same_song


def plain_answer(answer: SearchResult, language: str = "en") -> str:
    """The chat's text without its markup."""
    return plain(render_answer(view_of(answer), Texts(language)))


def render_answer(view: AnswerView, texts: Texts) -> Html:
    if view.verdict == "match":
        paragraphs = [_card(view, texts)]
    else:
        paragraphs = [_headline(view, texts), join([*_rows(view), *also_lines(view.also, texts)])]
    paragraphs += [texts.say(phrase.key, **phrase.values) for phrase in (*view.advice, *view.warnings, *view.remarks)]
    return join(filter(None, paragraphs), "\n\n")


def render_unconfirmed(sure: SearchResult, weaker: SearchResult, texts: Texts) -> Html:
    """The answer of a single method that failed to confirm a sure one."""
    best = sure.matches[0].track
    lines = [texts.say("answer.unconfirmed", track=track_name(best), method=weaker.method)]
    if weaker.verdict != "none":
        guess = weaker.matches[0].track
        key = "answer.same_guess" if is_same_song(guess, best) else "answer.other_guess"
        lines.append(texts.say(key, track=track_name(guess)))
    return join(lines, " ")


def _card(view: AnswerView, texts: Texts) -> Html:
    best = view.listed[0]
    lines = [_headline(view, texts)]
    if best.track.album:
        lines.append(texts.say("answer.album", album=shorten(best.track.album)))
    lines.append(place_line(best, texts))
    if best.kind == "recording":  # a performance's change is in the headline
        lines += change_lines(best, texts)
    lines += also_lines(view.also, texts)
    if runners_up := _rows(view)[1:]:
        key = "answer.very_sure" if best.confidence > MOST_CONFIDENCE else "answer.sure"
        sure = texts.say(key, confidence=float(min(best.confidence, MOST_CONFIDENCE)))
        lines.append(texts.say("answer.others", sure=sure, lines=join(runners_up)))
    return join(lines)


def _headline(view: AnswerView, texts: Texts) -> Html:
    if view.reason:
        return texts.say("answer.none", reason=texts.say(view.reason.key, **view.reason.values))
    best = view.listed[0]
    changes = pitch_change(best.pitch_semitones, texts, spelled=True) + tempo_change(best.tempo, texts)
    headline = texts.say(
        f"{best.kind}.{view.verdict}", track=track_name(best.track), changes=join([Html(), *changes], ", ")
    )
    is_unsure_recording = (best.kind, view.verdict) == ("recording", "possible")  # it has no card to hold the change
    return join([headline, *change_lines(best, texts)]) if is_unsure_recording else headline


def _rows(view: AnswerView) -> list[str]:
    cells = ((track_name(match.track), clock(match.offset_s), percent(match.confidence)) for match in view.listed)
    return [f"{rank}. {' · '.join(filter(None, row))}" for rank, row in enumerate(cells, 1)]
