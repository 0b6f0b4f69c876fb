"""An answer as the chat shows it: the verdict in plain words, then the best five."""

from bot.render.html import Html, join, plain, shorten
from bot.render.texts import Texts
from bot.render.wording import lists_candidates, notable_shift, subject_of
from hashprint.util.timefmt import clock
from index.results import IndexedTrack, RankedMatch, SearchResult

_NOTICEABLE_TEMPO = 0.015  # the search resolves tempo to about 1%
_MOST_ALSO = 3


def plain_answer(answer: SearchResult, language: str = "en") -> str:
    """The chat's text without its markup."""
    return plain(render_answer(answer, Texts(language)))


def render_answer(answer: SearchResult, texts: Texts) -> Html:
    subject = subject_of(answer)
    if subject == "silence":
        return texts.say("answer.silence")
    if not lists_candidates(answer):
        paragraphs = [texts.say(f"no_match.{subject}")]
    else:
        lines = [_line(rank, match, texts) for rank, match in enumerate(answer.matches, 1)]
        paragraphs = [_verdict(answer, texts), join(lines)]
        if also := answer.matches[0].also:
            paragraphs.append(texts.say("answer.also", tracks=", ".join(map(_holder_name, also[:_MOST_ALSO]))))
        if answer.verdict != "match":
            paragraphs.append(texts.say(f"advice.{subject}"))
    if answer.is_partial and answer.verdict != "match":
        paragraphs.append(texts.say("answer.partial", length=clock(answer.clip_s)))
    if answer.method != "auto":
        paragraphs.append(texts.say("answer.reranked" if answer.reranked else "answer.method", method=answer.method))
    return join(paragraphs, "\n\n")


def track_name(track: IndexedTrack) -> str:
    """The plain text "Artist – Title", each part shortened; only the title if the artist is unknown."""
    return " – ".join(shorten(part) for part in (track.artist, track.title) if part)


def describe_change(tempo: float, pitch_semitones: float, texts: Texts) -> Html | None:
    """A phrase such as "played 6% faster, a semitone up", or None if the clip is not shifted."""
    changes = _tempo_change(tempo, texts) + _pitch_change(pitch_semitones, texts)
    return texts.say("change.played", changes=join(changes, ", ")) if changes else None


def _tempo_change(tempo: float, texts: Texts) -> list[Html]:
    if abs(tempo - 1) < _NOTICEABLE_TEMPO:
        return []
    return [texts.say("change.faster" if tempo > 1 else "change.slower", share=abs(tempo - 1))]


def _pitch_change(pitch_semitones: float, texts: Texts, *, spelled: bool = False) -> list[Html]:
    if not (quarter_tones := round(2 * abs(pitch_semitones))):
        return []
    key = {1: "change.quarter_tone", 2: "change.semitone"}.get(quarter_tones, "change.semitones")
    if spelled and texts.has(in_words := f"change.semitones_{quarter_tones / 2:g}"):
        key = in_words
    interval = texts.say(key, semitones=quarter_tones / 2)
    return [texts.say("change.up" if pitch_semitones > 0 else "change.down", interval=interval)]


def _verdict(answer: SearchResult, texts: Texts) -> Html:
    best = answer.matches[0]
    if answer.verdict == "none":
        return texts.say("no_match.melody")
    if best.kind == "melody":
        return texts.say(f"melody.{answer.verdict}", track=track_name(best.track))
    if best.kind == "performance":
        tempo, pitch_semitones = notable_shift(best)
        changes = _pitch_change(pitch_semitones, texts, spelled=True) + _tempo_change(tempo, texts)
        listed = join([Html(), *changes], ", ")
        return texts.say(f"performance.{answer.verdict}", track=track_name(best.track), changes=listed)
    verdict = texts.say(f"answer.{answer.verdict}", track=track_name(best.track))
    change = describe_change(best.tempo, best.pitch_semitones, texts)
    return texts.say("answer.changed", verdict=verdict, change=change) if change else verdict


def _holder_name(track: IndexedTrack) -> str:
    """With its album, since on a compilation the song has the same name."""
    return track_name(track) + (f" ({shorten(track.album)})" if track.album else "")


def _line(rank: int, match: RankedMatch, texts: Texts) -> Html:
    name, place = track_name(match.track), clock(match.offset_s)
    return texts.say("answer.line", rank=rank, track=name, place=place, confidence=float(match.confidence))
