"""The "Why?" button: a picture of the evidence for the best match."""

from pathlib import Path

from bot.chat._registry import Button, Offer
from bot.chat._request import Request
from bot.jobs._identify import check_still_indexed
from bot.jobs._job import Job
from bot.replies._answer import track_name
from bot.replies._texts import Texts
from hashprint._clock import clock
from hashprint.methods._table import method_named
from index._answer import Match


async def why(request: Request) -> None:
    assert request.earlier_answer
    match = request.earlier_answer.matches[0]
    picture = await request.run(draw, await request.download(request.audio()), match, request.texts)
    caption = request.say("why.caption", track=track_name(match.track), place=clock(match.offset_s))
    await request.reply.photo(picture, caption)


def draw(job: Job, clip: Path, match: Match, texts: Texts) -> bytes:
    from bot.plots._evidence import draw_evidence
    from index._clips import read_clip
    from index.search._evidence import explain

    match = check_still_indexed(job, match)
    return draw_evidence(explain(job.library.generation(), read_clip(clip), match), texts.language)


def _is_offered(offer: Offer) -> bool:
    """A method with prints of its own comes with a picture of its own."""
    return offer.is_found and not method_named(offer.answer.method).prints


HANDLERS = [Button("why", why, _is_offered, order=10)]
