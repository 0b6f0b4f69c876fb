"""The "Why?" button: a picture of the evidence for the best match."""

from pathlib import Path

from bot.chat.registry import Button, Offer
from bot.chat.request import Request
from bot.jobs.job import Job
from bot.jobs.tasks.identify import check_still_indexed
from bot.render.html import Html
from bot.render.texts import Texts
from bot.render.why import render_why
from bot.render.wording import lists_candidates
from hashprint.methods.registry import method_named
from index.results import SearchResult


async def why(request: Request) -> None:
    assert request.earlier_answer
    clip = await request.download(request.audio())
    await request.reply.photo(*await request.run(draw, clip, request.earlier_answer, request.texts))


def draw(job: Job, clip: Path, answer: SearchResult, texts: Texts) -> tuple[bytes, Html]:
    from bot.render.plots.why import draw_why
    from index.search.identify import read_clip

    match = check_still_indexed(job, answer.matches[0])
    drawn = draw_why(job.library.generation(), read_clip(clip), match, texts.language)
    return drawn.picture, render_why(answer, drawn.kind, drawn.score_ratio, texts)


def _is_offered(offer: Offer) -> bool:
    """Whether to show the button. A method with prints of its own already sends its picture."""
    return lists_candidates(offer.answer) and not method_named(offer.answer.method).prints


HANDLERS = [Button("why", why, _is_offered, order=10)]
