"""An answer as the chat shows it: the verdict in plain words, then the best five."""

from bot.render.html import Html, join, plain, shorten
from bot.render.texts import Texts
from hashprint.util.timefmt import clock
from index.results import IndexedTrack, RankedMatch, SearchResult

_NOTICEABLE_TEMPO = 0.015  # the search resolves tempo to about 1%


def plain_answer(answer: SearchResult, language: str = "en") -> str:
    """The chat's text without its markup."""
    return plain(render_answer(answer, Texts(language)))


def render_answer(answer: SearchResult, texts: Texts) -> Html:
    if not answer.matches:
        return texts.say("answer.silence")
    if answer.verdict == "none":
        paragraphs = [texts.say("answer.none")]
    else:
        lines = [_line(rank, match, texts) for rank, match in enumerate(answer.matches, 1)]
        paragraphs = [_verdict(answer, texts), join(lines)]
    if answer.verdict == "possible":
        paragraphs.append(texts.say("answer.advice"))
    if answer.method != "auto":
        paragraphs.append(texts.say("answer.reranked" if answer.reranked else "answer.method", method=answer.method))
    return join(paragraphs, "\n\n")


def track_name(track: IndexedTrack) -> str:
    """The plain text "Artist – Title", each part shortened; only the title if the artist is unknown."""
    return " – ".join(shorten(part) for part in (track.artist, track.title) if part)


def describe_change(tempo: float, pitch_semitones: float, texts: Texts) -> Html | None:
    """A phrase such as "played 6% faster, a semitone up", or None if the clip is not shifted."""
    changes = []
    if abs(tempo - 1) >= _NOTICEABLE_TEMPO:
        changes.append(texts.say("change.faster" if tempo > 1 else "change.slower", share=abs(tempo - 1)))
    if quarter_tones := round(2 * abs(pitch_semitones)):
        key = {1: "change.quarter_tone", 2: "change.semitone"}.get(quarter_tones, "change.semitones")
        interval = texts.say(key, semitones=quarter_tones / 2)
        changes.append(texts.say("change.up" if pitch_semitones > 0 else "change.down", interval=interval))
    return texts.say("change.played", changes=join(changes, ", ")) if changes else None


def _verdict(answer: SearchResult, texts: Texts) -> Html:
    best = answer.matches[0]
    verdict = texts.say(f"answer.{answer.verdict}", track=track_name(best.track))
    change = describe_change(best.tempo, best.pitch_semitones, texts)
    return texts.say("answer.changed", verdict=verdict, change=change) if change else verdict


def _line(rank: int, match: RankedMatch, texts: Texts) -> Html:
    name, place = track_name(match.track), clock(match.offset_s)
    return texts.say("answer.line", rank=rank, track=name, place=place, confidence=float(match.confidence))
