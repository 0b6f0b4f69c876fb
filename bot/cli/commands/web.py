"""`hashprint web`"""

from pathlib import Path
from typing import Annotated

import typer

from bot.cli.options import ConfigOption, DataOption
from hashprint.errors import UsageError


def command(
    data: DataOption = None,
    config: ConfigOption = None,
    host: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Default: 127.0.0.1. Beyond loopback it needs a key.")
    ] = None,
    port: Annotated[int | None, typer.Option(min=0, max=65_535, metavar="N", help="Default: 8417.")] = None,
    music: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder to index, now if there is no index yet.")
    ] = None,
    demo: Annotated[bool, typer.Option("--demo", help="Use composed songs in a temporary index.")] = False,
    opens_browser: Annotated[bool, typer.Option("--open", help="Open the page in a browser.")] = False,
) -> None:
    """Serve the web page and the HTTP API.

    It needs no token. The key, if one is wanted, is HASHPRINT_WEB_KEY.

    \b
    Examples:
      hashprint web --music ~/Music --open
      curl -F file=@voice.oga http://127.0.0.1:8417/api/v1/identify
    """
    from contextlib import ExitStack

    from bot.cli.servers import demo_settings, open_browser, run_web
    from bot.settings import load_settings
    from bot.web.address import listen, local_url

    if demo and (data or music):
        raise UsageError("--demo has its own songs and index. Leave it out, or leave out --data and --music.")
    settings = load_settings(config=config, data=data, music=music, web_host=host or None, web_port=port)
    with listen(settings) as listener, ExitStack() as stack:
        if demo:
            settings = stack.enter_context(demo_settings(settings))
        if opens_browser:
            open_browser(local_url(listener))
        run_web(settings, listener)
