"""Finding out what is wrong with the Bot API server, so that `serve` and `doctor` give the owner the same advice."""

import contextlib
import os
from pathlib import PureWindowsPath
from typing import Any
from urllib.parse import quote

import httpx

from bot.chat.transport.connection import client_options, token_of
from bot.logs import redact
from bot.settings import Settings
from hashprint.errors import HashprintError, UsageError

NOT_LOCAL = "The Bot API server gives no files, as when it was started without --local. Restart it with --local."
FOLDER_HIDDEN = "The Bot API server's files cannot be read. Let the bot read that folder, under the same path."


class ServerAwayError(HashprintError):
    """The server does not work just now, but it may only be starting."""


def is_local_path(place: str) -> bool:
    """Whether the `file_path` comes from a server that was started with --local."""
    return place.startswith("/") or PureWindowsPath(place).is_absolute()


async def check_token(settings: Settings) -> str:
    """The bot's username. Raises ServerAwayError or UsageError, with advice."""
    url = f"{settings.api_url}/bot{token_of(settings)}/getMe"
    try:
        async with _client(settings) as client:
            response = await client.post(url)
    except (httpx.InvalidURL, ValueError):
        raise UsageError("An address cannot be used. Check api_url, proxy, HTTPS_PROXY and ALL_PROXY.") from None
    except httpx.HTTPError as error:
        cause = redact(str(error) or type(error).__name__, settings)
        advice = (
            "Check the network and proxy" if settings.uses_cloud else "Start the server, or check api_url and proxy"
        )
        raise ServerAwayError(f"{settings.api_url} cannot be reached ({cause}). {advice}.") from None
    return _username_in(response, settings)


async def file_fault(settings: Settings) -> str | None:
    """Advice if the owner's own server cannot hand over files. None if it can, or if that cannot be told.

    Only a file shows how the server was started, and the icons of forum topics are files that every bot may fetch.
    """
    if settings.uses_cloud:
        return None
    token = token_of(settings)
    with contextlib.suppress(httpx.HTTPError, ValueError, LookupError, TypeError, AttributeError):
        async with _client(settings) as client:

            async def call(method: str, **fields: str) -> Any:
                return (await client.post(f"{settings.api_url}/bot{token}/{method}", data=fields)).json()["result"]

            icons = await call("getForumTopicIconStickers")
            place = (await call("getFile", file_id=icons[0]["file_id"]))["file_path"]
            if is_local_path(place):
                return None if os.access(place, os.R_OK) else FOLDER_HIDDEN
            download = await client.get(f"{settings.api_url}/file/bot{token}/{quote(place)}")
            return NOT_LOCAL if download.status_code == httpx.codes.NOT_FOUND else None
    return None


def _client(settings: Settings) -> httpx.AsyncClient:
    return httpx.AsyncClient(timeout=10, **client_options(settings))


def _username_in(response: httpx.Response, settings: Settings) -> str:
    status = response.status_code
    if response.is_server_error or status == httpx.codes.TOO_MANY_REQUESTS:
        raise ServerAwayError(f"{settings.api_url} is out of order or busy (HTTP {status}). Try again later.")
    try:
        answer = response.json()
    except ValueError:
        answer = None
    match answer:
        case {"ok": True, "result": {"id": int(), "is_bot": True, "first_name": str(), "username": str(username)}}:
            return username
        case {"ok": False, "description": str(reason)} if "api-id" in reason:
            raise UsageError(
                "The Bot API server has a wrong API id or hash; the token may be right. "
                "Copy both again from my.telegram.org, and restart the server."
            )
        case {"ok": False} if status in (httpx.codes.UNAUTHORIZED, httpx.codes.NOT_FOUND):
            advice = "Copy it again from @BotFather" + ("." if settings.uses_cloud else ", and check api_url.")
            raise UsageError(f"The Bot API server refused the token. {advice}")
        case {"ok": False, "description": str(reason)}:
            raise UsageError(f"The Bot API server says: {redact(reason, settings)}. Check api_url.")
    raise UsageError(f"{settings.api_url} answers (HTTP {status}), but not as a Bot API server. Check api_url.")
