"""A bar on standard error that shows how far into a long recording the work has come. A pipe or a log gets none."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from bot.cli._terminal import clock


@contextmanager
def listening_bar() -> Iterator[Callable[[float, float | None], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress as rich
    from rich.console import Console

    columns = rich.TextColumn("Listening"), rich.BarColumn(), rich.TextColumn("{task.description}")
    with rich.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=None)

        def show(heard_s: float, total_s: float | None) -> None:
            figures = f"{clock(heard_s)} of {clock(total_s)}" if total_s else clock(heard_s)
            bar.update(task, completed=heard_s, total=total_s, description=figures)

        yield show
