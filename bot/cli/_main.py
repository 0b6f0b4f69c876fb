"""The `hashprint` command. Every module beside this one that defines `command` is a verb of the same name."""

import importlib
import pkgutil
import sys

import typer

import bot.cli
from hashprint._errors import HashprintError, UsageError


def _build_app() -> typer.Typer:
    app = typer.Typer(
        name="hashprint",
        help="Name music from your own collection, in Telegram or in the terminal.",
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    app.callback()(lambda: None)
    for found in pkgutil.iter_modules(bot.cli.__path__):
        module = importlib.import_module(f"bot.cli.{found.name}")
        if command := getattr(module, "command", None):
            app.command(found.name.removeprefix("_"))(command)
    return app


def main() -> None:
    try:
        _build_app()()
    except HashprintError as error:
        print(f"hashprint: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, UsageError) else 1)
