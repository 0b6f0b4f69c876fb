import asyncio
from types import SimpleNamespace

import pytest

from bot.chat.transport import limiter


@pytest.mark.parametrize(
    ("chats", "count", "span_s"),
    [([5] * 50, 3, 3), ([-5] * 50, 20, 60), (range(1, 101), 30, 1)],
    ids=["a private chat", "a group", "all chats"],
)
def test_messages_and_edits_keep_just_within_the_flood_limits(monkeypatch, chats, count, span_s):
    clock, sent_at = SimpleNamespace(now=0.0), []

    async def sleep(seconds):
        clock.now += seconds + 1e-6

    async def send():
        sent_at.append(clock.now)

    async def send_all():
        rate_limiter = limiter.RateLimiter()
        for number, chat in enumerate(chats):
            method = ("sendMessage", "editMessageText")[number % 2]
            await rate_limiter.process_request(send, (), {}, method, {"chat_id": chat}, None)

    monkeypatch.setattr(limiter, "time", SimpleNamespace(monotonic=lambda: clock.now))
    monkeypatch.setattr(limiter, "asyncio", SimpleNamespace(sleep=sleep, Lock=asyncio.Lock))
    asyncio.run(send_all())
    spans_s = [later - earlier for earlier, later in zip(sent_at, sent_at[count:], strict=False)]
    assert span_s <= min(spans_s) <= max(spans_s) <= 1.1 * span_s
