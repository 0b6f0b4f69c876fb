"""The methods side by side, and similar tracks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from bot.render.html import Html, join
from bot.render.texts import Texts
from bot.render.wording import percent, track_name
from hashprint.util.timefmt import clock

if TYPE_CHECKING:
    from index.search.methods import TimedAnswer
    from index.search.similar import Similar


def render_side_by_side(answers: Sequence[TimedAnswer], texts: Texts) -> Html:
    lines = []
    for timed in answers:
        answer = timed.answer
        values: dict[str, object] = {"method": answer.method, "ms": round(1000 * timed.elapsed_s)}
        if answer.verdict != "none":
            best = answer.matches[0]
            values |= {"track": track_name(best.track), "place": clock(best.offset_s), "sure": percent(best.confidence)}
        lines.append(texts.say(f"methods.{answer.verdict}", **values))
    if reranked := [timed.answer.method for timed in answers if timed.answer.reranked]:
        lines.append(texts.say("methods.reranked", methods=", ".join(reranked)))
    return join(lines)


def render_similar(similar: Similar, texts: Texts) -> Html:
    if not similar.neighbours:
        return texts.say("similar.alone")
    if similar.recognised:
        heading = texts.say("similar.to_track", track=track_name(similar.recognised))
    else:
        heading = texts.say("similar.to_clip")
    lines = (
        texts.say("similar.line", rank=rank, track=track_name(near.track))
        for rank, near in enumerate(similar.neighbours, 1)
    )
    return join([heading, *lines])
