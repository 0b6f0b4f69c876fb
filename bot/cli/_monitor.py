"""`hashprint monitor`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from bot.cli._options import DataOption
from bot.cli._terminal import clock, say, say_json, warn
from hashprint._errors import UsageError
from hashprint.segment._notes import Note


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A recording of any length; - is standard input.")],
    data: DataOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, a line to a play. This is the default.")] = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV instead.")] = False,
) -> None:
    """Print every play of a library item in a recording or a live stream, soon after it ends.

    Example: curl -sN https://radio.example/live.mp3 | hashprint monitor - --csv
    """
    from bot._play_exports import PLAY_COLUMNS, csv_line, play_csv, play_json
    from bot._settings import load_settings
    from hashprint._decode import FileFacts
    from index._library import Library
    from index.plays._monitor import monitor

    if as_json and as_csv:
        raise UsageError("Choose one of --json and --csv.")
    if file == "-" and sys.stdin.isatty():
        raise UsageError("Standard input is the terminal. Pipe the sound in, or give a file.")
    generation, facts = Library(load_settings(data=data).data).generation(), FileFacts()
    if as_csv:
        say(csv_line(PLAY_COLUMNS).rstrip("\n"))
    for play in monitor(generation, sys.stdin.buffer if file == "-" else Path(file), facts):
        if as_csv:
            say(play_csv(play).rstrip("\n"))
        else:
            say_json(play_json(play))
    if facts.damaged:
        warn(str(Note("cut_off", {"decoded": clock(facts.decoded_s)})))
