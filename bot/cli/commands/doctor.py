"""`hashprint doctor`"""

from dataclasses import asdict

import typer

from bot.cli.options import ConfigOption, DataOption, JsonOption
from bot.cli.terminal import say, say_json


def command(
    data: DataOption = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check the set-up, and say how to fix each fault.

    It checks the settings and the folders, reads the whole index against its checksums, decodes a tone of its own,
    and asks the Bot API server whose token it is.

    \b
    Example:
      hashprint doctor
    """
    from bot.cli.doctor import check_everything

    is_sound = True
    for finding in check_everything(data, config):
        is_sound &= finding.state != "fault"
        if as_json:
            say_json(asdict(finding))
        else:
            say(f"{finding.state:7}{finding.check:10}" + finding.message.replace("\n", "\n" + " " * 17))
    if not is_sound:
        raise typer.Exit(1)
