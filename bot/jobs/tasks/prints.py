"""Jobs on the optional prints: making them, and searching by them."""

from collections.abc import Sequence
from pathlib import Path

from bot.jobs.job import Job
from bot.jobs.tasks.identify import check_still_indexed
from bot.jobs.tasks.indexing import indexing_progress
from bot.render.html import Html
from bot.render.methods import render_side_by_side, render_similar
from bot.render.texts import Texts
from index.results import RankedMatch, SearchResult


def missing_prints(job: Job, names: Sequence[str]) -> tuple[list[str], float]:
    """Those that the index lacks, and the hours of music that making them would read."""
    generation = job.library.generation()
    missing = [name for name in names if name not in generation.extra_prints]
    return missing, sum(file.duration_s for file in generation.files) / 3600 if missing else 0.0


def make_prints(job: Job, names: Sequence[str]) -> None:
    job.library.ensure_prints(names, progress=indexing_progress(job), cancel=job.cancel)


def answer_with_picture(job: Job, path: Path, method: str, texts: Texts) -> tuple[SearchResult, bytes | None]:
    """The method's result and its picture as PNG, or None for the picture if there are no matches."""
    from bot.render.plots.method import draw_method
    from index.search.methods import examine

    examination = examine(job.library.generation(), path, method)
    return examination.answer, draw_method(examination, texts.language) if examination.answer.matches else None


def answer_side_by_side(job: Job, path: Path, methods: Sequence[str], texts: Texts) -> Html:
    from index.search.methods import side_by_side

    return render_side_by_side(list(side_by_side(job.library.generation(), path, methods)), texts)


def find_similar(job: Job, subject: Path | RankedMatch, texts: Texts) -> Html:
    """A message that lists the tracks similar to a clip, or to an earlier match."""
    from index.search.similar import similar_to_clip, similar_to_track

    if isinstance(subject, Path):
        return render_similar(similar_to_clip(job.library.generation(), subject), texts)
    track = check_still_indexed(job, subject).track
    return render_similar(similar_to_track(job.library.generation(), track), texts)
