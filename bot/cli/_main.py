"""The `hashprint` command. Every module beside this one that defines `command` is a verb of the same name."""

import importlib
import os
import pkgutil
import sys
from typing import Annotated

import typer

import bot.cli
from bot.cli._terminal import say, warn
from hashprint._allocator import keep_freed_memory
from hashprint._errors import HashprintError, UsageError


def _show_version(is_wanted: bool) -> None:
    if is_wanted:
        from importlib.metadata import version

        say(f"hashprint {version('hashprint')}")
        raise typer.Exit


def _root(
    version: Annotated[bool, typer.Option("--version", help="Show the version.", callback=_show_version)] = False,
) -> None:
    """Name music from your own collection, in Telegram or in the terminal.

    Example: hashprint index ~/Music && hashprint identify note.oga
    """


def _build_app() -> typer.Typer:
    app = typer.Typer(name="hashprint", no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
    app.callback()(_root)
    for found in pkgutil.iter_modules(bot.cli.__path__):
        module = importlib.import_module(f"bot.cli.{found.name}")
        if command := getattr(module, "command", None):
            app.command(found.name.removeprefix("_"))(command)
    return app


def main() -> None:
    # Our matrices are small, and BLAS's waiting threads would take the cores from the scans.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    keep_freed_memory()
    try:
        _build_app()()
    except HashprintError as error:
        warn(f"hashprint: {error}")
        sys.exit(2 if isinstance(error, UsageError) else 1)
