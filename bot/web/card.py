"""An answer as the page shows it. All of it is plain text."""

from typing import Any

from bot.jobs.tasks.identify import Identified
from bot.render.answer import describe_change, render_answer, track_name
from bot.render.html import Html, plain, shorten
from bot.render.texts import Texts
from bot.render.wording import lists_candidates, notable_shift, subject_of
from hashprint.util.timefmt import clock
from index.results import RankedMatch, SearchResult

_MOST_ALSO = 3


def card_of(found: Identified, texts: Texts) -> dict[str, Any]:
    answer = found.answer
    is_named = answer.verdict != "none"
    heading = f"card.{answer.verdict}_{answer.matches[0].kind}" if is_named else "card.none"
    return {
        "verdict": answer.verdict,
        "heading": plain(texts.say(heading)),
        "details": list(map(plain, _details(answer.matches[0], texts))) if is_named else [],
        "advice": _advice(answer, found.is_quiet, texts),
        "matches": list(map(_match, answer.matches)) if lists_candidates(answer) else [],
    }


def _match(match: RankedMatch) -> dict[str, Any]:
    track = match.track
    names = {name: shorten(getattr(track, name), 200) for name in ("title", "artist", "album")}
    return names | {"track": track.id, "place": clock(match.offset_s), "confidence": float(match.confidence)}


def _details(best: RankedMatch, texts: Texts) -> list[Html]:
    lines = [texts.say("answer.place", place=clock(best.offset_s), length=clock(best.track.duration_s))]
    if change := describe_change(*notable_shift(best), texts):
        lines.append(texts.say("answer.changed", change=change))
    if best.also:
        lines.append(texts.say("answer.also", tracks=", ".join(map(track_name, best.also[:_MOST_ALSO]))))
    return lines


def _advice(answer: SearchResult, is_quiet: bool, texts: Texts) -> str:
    if answer.verdict == "match":
        return ""
    if answer.is_partial:
        return plain(texts.say("card.partial", length=clock(answer.clip_s)))
    if lists_candidates(answer):
        return plain(texts.say(f"advice.{subject_of(answer)}"))
    return plain(render_answer(answer, texts, is_quiet=is_quiet)).removeprefix("❌ ")
