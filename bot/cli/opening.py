"""The library that the settings name, and the prints that a method needs in it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from bot.cli.progress import indexing_bar
from bot.cli.terminal import warn

if TYPE_CHECKING:
    from pathlib import Path

    from index.engine import Engine
    from index.search.searcher import OpenIndex


def open_library(data: Path | None, config: Path | None) -> Engine:
    """The engine on this machine, even if the settings name a cluster."""
    from bot.settings import load_settings
    from index.engine import Engine

    return Engine(load_settings(data=data, config=config).data)


def with_prints(library: Engine, names: Iterable[str | None]) -> OpenIndex:
    """A generation that has these prints. None stands for the main engine, whose prints are always there."""
    kept = library.generation().extra_prints
    if missing := [name for name in names if name and name not in kept]:
        warn(f"Making the {', '.join(missing)} prints of every track. This is done once.")
        with indexing_bar() as progress:
            library.ensure_prints(missing, progress=progress)
    return library.generation()
