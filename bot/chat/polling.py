"""Asking Telegram for updates.

python-telegram-bot's own loop confirms updates before they are stored, stops for good at one 401 or 404, and
never gets past an update that it cannot parse. This one does none of these.
"""

import asyncio
import contextlib
import logging
import time
from collections.abc import AsyncIterator
from typing import Any

from telegram.error import Conflict, InvalidToken, TelegramError

from bot.chat.dispatcher import Dispatcher
from bot.chat.transport.connection import UPDATE_KINDS, Bot
from bot.chat.transport.limiter import is_cancelled, is_unconfirmed, pause_s
from bot.logs import log

_LONG_POLL_S = 25
_CONFIRM_WAIT_S, _CONFIRM_LIMIT_S = 0.5, 2  # for the result, and for the whole call
_OFFSET_LIFE_S = 86_400  # after a quiet week Telegram restarts its update ids, perhaps below an old offset
_ADVICE: dict[type[Exception], str] = {
    Conflict: "another program polls with this token or has set a webhook: stop it, or give each its own bot",
    InvalidToken: "the token was refused: if it was revoked, set the new one and restart",
}


class _Poller:
    def __init__(self, bot: Bot, dispatcher: Dispatcher) -> None:
        self._bot, self._dispatcher = bot, dispatcher
        self._offset: int | None = None
        self._heard_at = 0.0

    async def run(self) -> None:
        failures, may_have_webhook = 0, True
        while not is_cancelled():
            try:
                if may_have_webhook:
                    await self._bot.delete_webhook(drop_pending_updates=False)
                    may_have_webhook = False
                await self._poll()
                failures = 0
            except Exception as error:
                advice = _ADVICE.get(type(error), "it will be tried again")
                log(logging.WARNING, "polling failed", reason=str(error), advice=advice)
                await asyncio.sleep(pause_s(error, failures))
                failures += 1

    async def _poll(self) -> None:
        for update in await self._ask(_LONG_POLL_S, wait_s=_LONG_POLL_S + 15):
            self._offset, self._heard_at = update["update_id"] + 1, time.monotonic()
            await self._dispatcher.take(update)
        if time.monotonic() - self._heard_at > _OFFSET_LIFE_S:
            self._offset = None

    async def confirm(self) -> None:
        """Confirms the last updates, which would otherwise come again at the next start."""
        for _ in range(3 if self._offset is not None else 0):
            try:
                await asyncio.wait_for(self._ask(0, wait_s=_CONFIRM_WAIT_S), _CONFIRM_LIMIT_S)
            except TimeoutError:
                continue
            except TelegramError as error:
                # The server takes the offset at once, but holds its result for 3 s if it has just seen that offset.
                if not is_unconfirmed(error):
                    continue
            return

    async def _ask(self, poll_s: int, *, wait_s: float) -> list[dict[str, Any]]:
        question = {"offset": self._offset, "timeout": poll_s, "allowed_updates": UPDATE_KINDS}
        return await self._bot.call("getUpdates", question, wait_s=wait_s)


@contextlib.asynccontextmanager
async def polling(bot: Bot, dispatcher: Dispatcher) -> AsyncIterator[None]:
    poller = _Poller(bot, dispatcher)
    task = asyncio.create_task(poller.run())
    try:
        yield
    finally:
        task.cancel()
        await asyncio.wait([task])
        await poller.confirm()
