"""`hashprint monitor`"""

from typing import Annotated

import typer

from bot.cli.opening import open_library
from bot.cli.options import ConfigOption, DataOption
from bot.cli.sources import answering, source_of
from bot.cli.terminal import say, say_json, warn
from hashprint.errors import UsageError
from hashprint.tracklists.notes import Note
from hashprint.util.timefmt import clock


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A recording of any length; - is standard input.")],
    data: DataOption = None,
    config: ConfigOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, a line to a play. This is the default.")] = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV instead.")] = False,
) -> None:
    """Log every track played in a recording or a live stream.

    Each play is printed soon after it ends.

    \b
    Examples:
      hashprint monitor monday.mp3 --csv > plays.csv
      curl -sN https://radio.example/live.mp3 | hashprint monitor -
    """
    from bot.render.exports import PLAY_COLUMNS, csv_line, play_csv, play_json
    from hashprint.audio.decode import FileFacts
    from index.monitor.monitor import monitor

    if as_json and as_csv:
        raise UsageError("Choose one of --json and --csv.")
    source, facts = source_of(file), FileFacts()
    with answering(file, as_json=not as_csv):
        generation = open_library(data, config).generation()
        if as_csv:
            say(csv_line(PLAY_COLUMNS).rstrip("\n"))
        for play in monitor(generation, source, facts):
            if as_csv:
                say(play_csv(play).rstrip("\n"))
            else:
                say_json(play_json(play))
    if facts.damaged:
        warn(str(Note("cut_off", {"decoded": clock(facts.decoded_s)})))
