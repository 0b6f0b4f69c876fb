"""The list of verbs. Every module beside this one that defines `command` is a verb of the same name."""

import importlib
import pkgutil
from collections.abc import Callable, Iterable
from typing import Annotated

import typer

import bot.cli
from bot.cli._terminal import say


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


def build_app(wanted: str | None = None) -> typer.Typer:
    """With only the `wanted` verb if there is such a verb, which saves loading the others."""
    app = typer.Typer(
        name="hashprint",
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_root)
    names = [found.name.removeprefix("_") for found in pkgutil.iter_modules(bot.cli.__path__)]
    for name, command in (_verbs(name for name in names if name == wanted) or _verbs(names)).items():
        app.command(name)(command)
    return app


def _verbs(names: Iterable[str]) -> dict[str, Callable[..., None]]:
    modules = {name: importlib.import_module(f"bot.cli._{name}") for name in names}
    return {name: module.command for name, module in modules.items() if hasattr(module, "command")}
