"""Jobs on the optional prints: making them, and searching by them."""

from collections.abc import Sequence
from pathlib import Path

from bot.jobs._identify import check_still_indexed
from bot.jobs._indexing import indexing_progress
from bot.jobs._job import Job
from bot.replies._html import Html
from bot.replies._methods import render_side_by_side, render_similar
from bot.replies._texts import Texts
from index._answer import Answer, Match


def missing_prints(job: Job, names: Sequence[str]) -> list[str]:
    kept = job.library.generation().extra_prints
    return [name for name in names if name not in kept]


def make_prints(job: Job, names: Sequence[str]) -> None:
    job.library.ensure_prints(names, progress=indexing_progress(job), cancel=job.cancel)


def answer_with_picture(job: Job, path: Path, method: str, texts: Texts) -> tuple[Answer, bytes | None]:
    from bot.plots._method import draw_method
    from index._method_search import examine

    examination = examine(job.library.generation(), path, method)
    return examination.answer, draw_method(examination, texts.language) if examination.answer.matches else None


def answer_side_by_side(job: Job, path: Path, methods: Sequence[str], texts: Texts) -> Html:
    from index._method_search import side_by_side

    return render_side_by_side(list(side_by_side(job.library.generation(), path, methods)), texts)


def find_similar(job: Job, subject: Path | Match, texts: Texts) -> Html:
    from index._similar import similar_to_clip, similar_to_track

    if isinstance(subject, Path):
        return render_similar(similar_to_clip(job.library.generation(), subject), texts)
    track = check_still_indexed(job, subject).track
    return render_similar(similar_to_track(job.library.generation(), track), texts)
