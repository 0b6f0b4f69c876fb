"""The job behind "Why?"."""

from pathlib import Path

from bot.jobs.job import Job
from bot.jobs.tasks.identify import check_still_indexed
from bot.render.html import Html
from bot.render.texts import Texts
from bot.render.why import render_why
from index.results import SearchResult


def explain(job: Job, clip: Path, answer: SearchResult, texts: Texts) -> tuple[bytes, Html]:
    """A PNG of the evidence for the best match, and its caption."""
    from bot.render.plots.why import draw_why
    from index.search.clip import read_clip

    match = check_still_indexed(job, answer.matches[0])
    drawn = draw_why(job.library.generation(), read_clip(clip), match, texts.language)
    return drawn.picture, render_why(answer, drawn.kind, drawn.score_ratio, texts)
