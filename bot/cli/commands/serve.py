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

    To get a token, send /newbot to @BotFather in Telegram.

    \b
    Example:
      HASHPRINT_TOKEN=123456:ABC-DEF hashprint serve --music ~/Music
    """
    import asyncio
    from contextlib import closing

    from bot.chat.app import serve
    from bot.logs import start_logging
    from bot.settings import cluster_of, load_settings
    from index.engine import Engine

    settings = load_settings(config=config, data=data, music=music, cluster=cluster)
    # A kernel that cannot run, or a cluster that cannot be reached, would fail every request.
    with closing(Engine(settings.data, cluster_of(settings))) as library:
        library.check_cluster()
    start_logging(settings)
    asyncio.run(serve(settings))
