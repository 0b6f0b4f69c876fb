"""`hashprint doctor`"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from bot.cli._options import DataOption, JsonOption
from bot.cli._terminal import say, say_json


def command(
    data: DataOption = None,
    config: Annotated[Path | None, typer.Option(help="The TOML file of settings.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Check the settings, the token, the folders and the index, and say how to mend each fault.

    It reads the whole index against its checksums, and asks the Bot API server whose token it is.

    Example: hashprint doctor
    """
    from bot._checkup import check_everything

    is_sound = True
    for finding in check_everything(data, config):
        is_sound &= finding.state != "fault"
        if as_json:
            say_json(asdict(finding))
        else:
            say(f"{finding.state:7}{finding.check:10}" + finding.message.replace("\n", "\n" + " " * 17))
    if not is_sound:
        raise typer.Exit(1)
