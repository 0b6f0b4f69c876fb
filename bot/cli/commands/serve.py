"""`hashprint serve`"""

from pathlib import Path
from typing import Annotated

import typer

from bot.cli.options import ClusterOption, ConfigOption, DataOption


def command(
    data: DataOption = None,
    config: ConfigOption = None,
    music: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder to index, now if there is no index yet.")
    ] = None,
    cluster: ClusterOption = None,
) -> None:
    """Run the Telegram bot.

    To get a token, send /newbot to @BotFather in Telegram. With web_port or web_url set, it serves the page too.

    \b
    Example:
      HASHPRINT_TOKEN=123456:ABC-DEF hashprint serve --music ~/Music
    """
    from bot.cli.servers import run_bot
    from bot.settings import load_settings

    run_bot(load_settings(config=config, data=data, music=music, cluster=cluster))
