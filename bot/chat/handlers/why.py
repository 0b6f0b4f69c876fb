"""The "Why?" button: a picture of the evidence for the best match."""

from pathlib import Path

from bot.chat.registry import Button, Offer
from bot.chat.request import Request
from bot.jobs.job import Job
from bot.jobs.tasks.identify import check_still_indexed
from bot.render.answer import track_name
from bot.render.texts import Texts
from bot.render.wording import lists_candidates
from hashprint.methods.registry import method_named
from hashprint.util.timefmt import clock
from index.results import Kind, RankedMatch


async def why(request: Request) -> None:
    assert request.earlier_answer
    match = request.earlier_answer.matches[0]
    kind, picture = await request.run(draw, await request.download(request.audio()), match, request.texts)
    caption = request.say(f"why.{kind}", track=track_name(match.track), place=clock(match.offset_s))
    await request.reply.photo(picture, caption)


def draw(job: Job, clip: Path, match: RankedMatch, texts: Texts) -> tuple[Kind, bytes]:
    from bot.render.plots.why import draw_why
    from index.search.identify import read_clip

    match = check_still_indexed(job, match)
    return draw_why(job.library.generation(), read_clip(clip), match, texts.language)


def _is_offered(offer: Offer) -> bool:
    """Whether to show the button. A method with prints of its own already sends its picture."""
    return lists_candidates(offer.answer) and not method_named(offer.answer.method).prints


HANDLERS = [Button("why", why, _is_offered, order=10)]
