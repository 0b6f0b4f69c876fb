"""The list of verbs. Every module in commands/ is a verb of the same name."""

import importlib
import pkgutil
from typing import Annotated

import typer

from bot.cli import commands
from bot.cli.terminal import say
from index.workers.limits import require_memory


def _show_version(is_wanted: bool) -> None:
    if is_wanted:
        from importlib.metadata import version

        say(f"hashprint {version('hashprint')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
) -> None:
    """Name music from your own collection, in Telegram or in the terminal.

    \b
    Examples:
      hashprint demo
      hashprint index ~/Music
      hashprint identify voice.oga
    """
    require_memory()


def build_app(wanted: str | None = None) -> typer.Typer:
    """The Typer app. If `wanted` names a verb, only that one is loaded, which saves time."""
    app = typer.Typer(
        name="hashprint",
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    names = [found.name for found in pkgutil.iter_modules(commands.__path__)]
    for name in [wanted] if wanted in names else names:
        app.command(name)(importlib.import_module(f"{commands.__name__}.{name}").command)
    return app
