"""`hashprint serve`"""

from pathlib import Path
from typing import Annotated

import typer

from bot.cli._options import DataOption


def command(
    data: DataOption = None,
    music: Annotated[Path | None, typer.Option(help="The folder to index, now if there is no index yet.")] = None,
    config: Annotated[Path | None, typer.Option(help="The TOML file of settings.")] = None,
) -> None:
    """Run the Telegram bot.

    \b
    Example:
      HASHPRINT_TOKEN=123456:ABC-DEF hashprint serve --music ~/Music
    """
    import asyncio

    from bot._logs import start_logging
    from bot._settings import load_settings
    from bot.chat._app import serve
    from index._library import Library

    settings = load_settings(config=config, data=data, music=music)
    Library(settings.data)  # refuses a kernel that cannot run, at which every worker would die
    start_logging(settings)
    asyncio.run(serve(settings))
