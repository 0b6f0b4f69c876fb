"""An answer as the chat shows it: a card when it is sure, a list when it is not, and else advice."""

from bot.render.html import Html, join, plain, shorten
from bot.render.texts import Texts
from bot.render.wording import lists_candidates, notable_shift, subject_of
from hashprint.util.timefmt import clock
from index.results import IndexedTrack, RankedMatch, SearchResult, is_same_song

_NOTICEABLE_TEMPO = 0.015  # the search resolves tempo to about 1%
_MOST_ALSO = 3
_SHORT_CLIP_S = 7
_LEAST_SHOWN_CONFIDENCE, _MOST_SHOWN_CONFIDENCE = 0.01, 0.99  # they are not calibrated beyond these


def plain_answer(answer: SearchResult, language: str = "en") -> str:
    """The chat's text without its markup."""
    return plain(render_answer(answer, Texts(language)))


def render_answer(answer: SearchResult, texts: Texts, *, is_quiet: bool = False) -> Html:
    subject = subject_of(answer)
    if subject == "silence":
        return texts.say("answer.silence")
    if answer.verdict == "match":
        paragraphs = [_card(answer, texts)]
    elif lists_candidates(answer):
        advice = texts.say(f"advice.{subject}")
        paragraphs = [_verdict(answer, texts), join([*_lines(answer, texts), *_also(answer.matches[0], texts)]), advice]
    else:
        paragraphs = [texts.say(f"no_match.{_obstacle(answer, is_quiet)}")]
    if answer.is_partial and answer.verdict != "match":
        paragraphs.append(texts.say("answer.partial", length=clock(answer.clip_s)))
    if answer.method != "auto":
        paragraphs.append(texts.say("answer.reranked" if answer.reranked else "answer.method", method=answer.method))
    return join(paragraphs, "\n\n")


def render_unconfirmed(sure: SearchResult, weaker: SearchResult, texts: Texts) -> Html:
    """The answer of a single method that failed to confirm a sure one."""
    best = sure.matches[0].track
    lines = [texts.say("answer.unconfirmed", track=track_name(best), method=weaker.method)]
    if weaker.verdict != "none":
        guess = weaker.matches[0].track
        key = "answer.same_guess" if is_same_song(guess, best) else "answer.other_guess"
        lines.append(texts.say(key, track=track_name(guess)))
    return join(lines, " ")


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


def _obstacle(answer: SearchResult, is_quiet: bool) -> str:
    """What most likely kept the clip from matching, as the name of a message under `no_match`."""
    subject = subject_of(answer)
    if is_quiet:
        return "quiet"
    if subject != "recording":
        return subject
    if 0 < answer.clip_s < _SHORT_CLIP_S:
        return "short"
    return "recording" if answer.method == "auto" else "method"


def _card(answer: SearchResult, texts: Texts) -> Html:
    best = answer.matches[0]
    lines = [_verdict(answer, texts)]
    if best.track.album:
        lines.append(texts.say("answer.album", album=shorten(best.track.album)))
    lines.append(texts.say("answer.place", place=clock(best.offset_s), length=clock(best.track.duration_s)))
    if best.kind == "recording" and (change := describe_change(best.tempo, best.pitch_semitones, texts)):
        lines.append(texts.say("answer.changed", change=change))
    lines += _also(best, texts)
    if others := _lines(answer, texts)[1:]:
        key = "answer.very_sure" if best.confidence > _MOST_SHOWN_CONFIDENCE else "answer.sure"
        sure = texts.say(key, confidence=float(min(best.confidence, _MOST_SHOWN_CONFIDENCE)))
        lines.append(texts.say("answer.others", sure=sure, lines=join(others)))
    return join(lines)


def _also(match: RankedMatch, texts: Texts) -> list[Html]:
    names = ", ".join(map(_holder_name, match.also[:_MOST_ALSO]))
    return [texts.say("answer.also", tracks=names)] if names else []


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
    if answer.verdict == "possible" and (change := describe_change(best.tempo, best.pitch_semitones, texts)):
        return join([verdict, texts.say("answer.changed", change=change)])
    return verdict


def _holder_name(track: IndexedTrack) -> str:
    """With its album, since on a compilation the song has the same name."""
    return track_name(track) + (f" ({shorten(track.album)})" if track.album else "")


def _lines(answer: SearchResult, texts: Texts) -> list[Html]:
    return [
        texts.say(
            "answer.line" if match.confidence >= _LEAST_SHOWN_CONFIDENCE else "answer.unlikely_line",
            rank=rank,
            track=track_name(match.track),
            place=clock(match.offset_s),
            confidence=float(match.confidence),
        )
        for rank, match in enumerate(answer.matches, 1)
    ]
