"""Getting a person's file onto the disk, for no longer than their request takes."""

import contextlib
import logging
import os
from collections.abc import AsyncIterator
from pathlib import Path
from urllib.parse import quote

import httpx
from telegram.error import BadRequest, NetworkError, RetryAfter, TelegramError

from bot.chat.attachment import Attachment
from bot.chat.transport.checkup import FOLDER_HIDDEN, NOT_LOCAL, is_local_path
from bot.chat.transport.connection import Bot, client_options
from bot.chat.transport.limiter import persist
from bot.logs import log
from bot.render.texts import Refusal
from bot.settings import Settings
from hashprint.util.scratch import ScratchFile

CLOUD_LIMIT_BYTES = 20 << 20
_LARGE_FILE_WAIT_S = 1800  # getFile answers only when the server has the whole file
_SMALL_FILE_WAIT_S = 60


class Downloads:
    def __init__(self, bot: Bot, settings: Settings) -> None:
        self._bot = bot
        self._settings = settings
        self._client = httpx.AsyncClient(timeout=60, **client_options(settings))

    async def close(self) -> None:
        await self._client.aclose()

    @contextlib.asynccontextmanager
    async def fetch(self, file: Attachment) -> AsyncIterator[Path]:
        self._check_size(file.size_bytes, from_cloud=self._settings.uses_cloud)
        place, size_bytes = await self._locate(file)
        if is_local_path(place):
            yield self._on_local_server(Path(place))
            return
        self._check_size(size_bytes or file.size_bytes, from_cloud=not self._settings.local_server)
        with contextlib.ExitStack() as stack:
            try:
                saved = ScratchFile()
                stack.callback(saved.delete)
                await persist("download", lambda: self._save(place, saved.path))
            except TelegramError as error:
                log(logging.ERROR, "download failed", reason=str(error))
                raise Refusal("file.unavailable") from None
            except OSError as error:
                log(logging.ERROR, "a download cannot be saved", reason=error.strerror, advice="free or move TMPDIR")
                raise Refusal("file.no_room") from None
            yield saved.path

    def _check_size(self, size_bytes: int | None, *, from_cloud: bool) -> None:
        if (size_bytes or 0) > self._settings.max_file_mb << 20:
            raise Refusal("file.over_owner_limit", limit_mb=self._settings.max_file_mb)
        if (size_bytes or 0) > CLOUD_LIMIT_BYTES and from_cloud:
            raise Refusal("file.over_cloud_limit")

    async def _locate(self, file: Attachment) -> tuple[str, int | None]:
        """The file's path on the server and its size.

        `Bot.get_file` would turn a local path that we cannot see into an address that does not exist.
        """
        is_small = self._settings.uses_cloud or 0 < (file.size_bytes or 0) <= CLOUD_LIMIT_BYTES
        wait_s = _SMALL_FILE_WAIT_S if is_small else _LARGE_FILE_WAIT_S
        try:
            found = await self._bot.call("getFile", {"file_id": file.file_id}, wait_s=wait_s)
        except TelegramError as error:
            if "too big" in error.message.lower():
                raise Refusal("file.over_cloud_limit") from None
            log(logging.WARNING, "file not found", reason=str(error))
            raise Refusal("file.unavailable") from None
        if not found.get("file_path"):
            raise Refusal("file.unavailable")
        return found["file_path"], found.get("file_size")

    def _on_local_server(self, path: Path) -> Path:
        """The path of a local server's own file, which is read in place and left there."""
        if self._settings.uses_cloud or not os.access(path, os.R_OK):
            log(logging.ERROR, "the local server's file cannot be read", folder=str(path.parent), advice=FOLDER_HIDDEN)
            raise Refusal("file.local_server_hidden")
        self._check_size(path.stat().st_size, from_cloud=False)
        return path

    async def _save(self, place: str, path: Path) -> None:
        """Downloads in chunks, because `File.download_to_drive` holds the whole file in memory."""
        try:
            async with self._client.stream("GET", f"{self._bot.base_file_url}/{quote(place)}") as response:
                if response.status_code == httpx.codes.NOT_FOUND and not self._settings.uses_cloud:
                    log(logging.ERROR, "download failed", reason="HTTP 404", advice=NOT_LOCAL)
                    raise Refusal("file.server_gives_none")
                _check_status(response)
                with path.open("wb") as file:
                    async for piece in response.aiter_bytes():
                        file.write(piece)
                        self._check_size(file.tell(), from_cloud=not self._settings.local_server)
        except httpx.HTTPError as error:
            raise NetworkError(repr(error)) from error


def _check_status(response: httpx.Response) -> None:
    if response.status_code == httpx.codes.TOO_MANY_REQUESTS:
        asked = response.headers.get("retry-after", "")
        raise RetryAfter(int(asked) if asked.isdecimal() else 1)
    if not response.is_success:
        raise (NetworkError if response.is_server_error else BadRequest)(f"HTTP {response.status_code}")
