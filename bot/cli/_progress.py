"""A progress bar on standard error, for people only: a pipe or a log gets none."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from bot.cli._terminal import clock
from index._summary import Progress

_STAGES = {
    "scanning": "Looking for music",
    "comparing": "Looking for copies and moves",
    "indexing": "Indexing",
    "finishing": "Building the search tables",
}


@contextmanager
def progress_bar() -> Iterator[Callable[[Progress], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress as rich
    from rich.console import Console

    columns = rich.TextColumn("{task.description}"), rich.BarColumn(), rich.TextColumn("{task.fields[figures]}")
    with rich.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        counted = bar.add_task("", total=1, figures="", visible=False)
        pulsing = bar.add_task("", total=None, figures="", visible=False)

        def show(progress: Progress) -> None:
            shown, hidden = (counted, pulsing) if progress.total else (pulsing, counted)
            bar.update(hidden, visible=False)
            figures = _figures(progress)
            bar.update(
                shown, description=_STAGES[progress.stage], completed=progress.fraction, figures=figures, visible=True
            )

        yield show


def _figures(progress: Progress) -> str:
    if not progress.total:
        return ""
    left = "" if progress.remaining_s is None else f", {clock(progress.remaining_s)} left"
    return f"{progress.done:,} of {progress.total:,} files{left}"
