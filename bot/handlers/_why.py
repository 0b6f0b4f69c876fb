"""The "Why?" button: a picture of the evidence for the best match."""

from pathlib import Path

from bot.chat._registry import Button
from bot.chat._request import Request
from bot.jobs._identify import check_still_indexed
from bot.jobs._job import Job
from bot.replies._answer import track_name
from hashprint._clock import clock
from index._answer import Match

_ENGINE_METHODS = ("auto", "hashprint", "landmark")  # the others come with a picture of their own


async def why(request: Request) -> None:
    assert request.earlier_answer
    match = request.earlier_answer.matches[0]
    picture = await request.run(draw, await request.download(request.audio()), match)
    caption = request.say("why.caption", track=track_name(match.track), place=clock(match.offset_s))
    await request.reply.photo(picture, caption)


def draw(job: Job, clip: Path, match: Match) -> bytes:
    from bot.plots._evidence import draw_evidence
    from hashprint._analysis import RATE_HZ
    from hashprint._decode import read
    from index.search._evidence import explain
    from index.search._search import CLIP_LIMIT_S

    match = check_still_indexed(job, match)
    return draw_evidence(explain(job.library.generation(), read(clip, RATE_HZ, limit_s=CLIP_LIMIT_S), match))


HANDLERS = [Button("why", why, lambda offer: offer.is_found and offer.answer.method in _ENGINE_METHODS, order=10)]
