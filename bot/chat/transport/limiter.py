"""Every call to Telegram passes here, to keep within the flood limits and to be tried again when it fails."""

import asyncio
import logging
import time
import weakref
from collections import Counter
from collections.abc import Awaitable, Callable, Coroutine
from datetime import timedelta
from typing import Any, TypeVar

import httpx
from telegram.error import BadRequest, ChatMigrated, Conflict, Forbidden, InvalidToken, RetryAfter, TelegramError
from telegram.ext import BaseRateLimiter

from bot.logs import log
from bot.service.rate_limit import SlidingWindow

ONCE = "once"  # as `rate_limit_args`, for a call that would be stale by the time it was tried again
_PATIENCE_S = 86_400  # as long as Telegram keeps a message for us
_UPLOADS = ("sendPhoto", "sendDocument", "sendAudio")
_FILE_CALLS = ("getFile", "download", *_UPLOADS)
_FILE_ATTEMPTS = 7
_FIRST_PAUSE_S = 0.25
_LONGEST_PAUSE_S = 15
# BadRequest is a NetworkError to python-telegram-bot, but the same request would fail in the same way.
_FINAL = (BadRequest, Forbidden, InvalidToken, Conflict, ChatMigrated)
Result = TypeVar("Result")


def pause_s(error: Exception, failures: int) -> float:
    """Seconds to wait before a retry: what Telegram asked for, or else a time that doubles with each failure."""
    if isinstance(error, RetryAfter):
        asked = error.retry_after
        return (asked.total_seconds() if isinstance(asked, timedelta) else asked) + 0.1
    return min(_LONGEST_PAUSE_S, _FIRST_PAUSE_S * 2.0 ** min(failures, 10))


async def persist(what: str, attempt: Callable[[], Awaitable[Result]]) -> Result:
    """The result of `attempt`, which is retried until it works, is refused for good, or time runs out.

    A file that fails again and again is given up sooner, so that the person can be told. An absent server could not
    tell them either, so it is waited for.
    """
    deadline, failures, strikes = time.monotonic() + _PATIENCE_S, 0, 0
    while True:
        try:
            return await attempt()
        except TelegramError as error:
            wait_s = pause_s(error, failures)
            strikes += what in _FILE_CALLS and not isinstance(error, RetryAfter) and not _is_server_away(error)
            if _is_final(what, error) or strikes >= _FILE_ATTEMPTS or time.monotonic() + wait_s > deadline:
                raise
            log(logging.WARNING, "call failed", call=what, reason=str(error), retry_in_s=wait_s)
        failures += 1
        await asyncio.sleep(wait_s)


def is_cancelled() -> bool:
    """Whether this task was cancelled. Endless loops must check: an HTTP call's time-out can swallow a cancellation."""
    task = asyncio.current_task()
    return task is not None and task.cancelling() > 0


def is_unconfirmed(error: TelegramError) -> bool:
    """Whether the whole request went out, and only the wait for its result ran out."""
    return isinstance(error.__cause__, httpx.ReadTimeout)


def _is_final(what: str, error: TelegramError) -> bool:
    if what == "getFile" and "temporarily unavailable" in error.message:
        return False  # the server reports every passing failure of its own download as this 400
    # The server is still passing a slow upload on, so a second one would arrive too.
    return isinstance(error, _FINAL) or (what in _UPLOADS and is_unconfirmed(error))


def _is_server_away(error: TelegramError) -> bool:
    return isinstance(error.__cause__, httpx.ConnectError | httpx.ConnectTimeout | httpx.ProxyError)


class RateLimiter(BaseRateLimiter[str]):
    """python-telegram-bot's own limiter has no limit for a private chat, and retries nothing but a 429."""

    def __init__(self) -> None:
        self._overall = SlidingWindow(30, 1.05)
        self._per_chat = SlidingWindow(3, 3.05)  # one a second, in short bursts
        self._per_group = SlidingWindow(20, 61)
        self._turns: weakref.WeakValueDictionary[int, asyncio.Lock] = weakref.WeakValueDictionary()
        self.failures: Counter[str] = Counter()

    async def initialize(self) -> None:
        """There is nothing to open."""

    async def shutdown(self) -> None:
        """There is nothing to close."""

    async def process_request(
        self,
        callback: Callable[..., Coroutine[Any, Any, Any]],
        args: Any,
        kwargs: dict[str, Any],
        endpoint: str,
        data: dict[str, Any],
        rate_limit_args: str | None,
    ) -> Any:
        is_message = "chat_id" in data and endpoint not in ("sendChatAction", "deleteMessage")

        async def attempt() -> Any:
            if is_message:
                await self._keep_pace(data["chat_id"])
            try:
                return await callback(*args, **kwargs)
            except TelegramError:
                self.failures[endpoint] += 1
                raise

        async def call() -> Any:
            return await (attempt() if rate_limit_args == ONCE else persist(endpoint, attempt))

        if not is_message:
            return await call()
        # One message at a time in a chat: they stay in order, and all wait out a 429 together.
        async with self._turns.setdefault(data["chat_id"], asyncio.Lock()):
            try:
                return await call()
            except ChatMigrated as moved:
                if "message_id" in data:
                    raise  # in the supergroup that id is another message's
                data["chat_id"] = moved.new_chat_id
                return await call()
            except RetryAfter as error:
                await asyncio.sleep(min(pause_s(error, 0), _PATIENCE_S))
                raise

    def is_busy(self, chat: int) -> bool:
        """Whether a message to this chat would wait. Progress then gives way to answers."""
        turn = self._turns.get(chat)
        return bool(turn and turn.locked()) or self._wait_s(chat) > 0

    def _windows(self, chat: int) -> list[tuple[SlidingWindow, int]]:
        return [(self._overall, 0), (self._per_chat, chat), *([(self._per_group, chat)] if chat < 0 else [])]

    def _wait_s(self, chat: int) -> float:
        return max(windows.wait_s(key, time.monotonic()) for windows, key in self._windows(chat))

    async def _keep_pace(self, chat: int) -> None:
        while wait_s := self._wait_s(chat):  # noqa: ASYNC110 (it waits for a time, not for an event)
            await asyncio.sleep(wait_s)
        for windows, key in self._windows(chat):
            windows.add(key, time.monotonic())
