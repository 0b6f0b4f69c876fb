"""The bot's two optional listeners: the webhook that Telegram calls, and the metrics."""

import contextlib
import hmac
import json
import secrets
from collections.abc import AsyncIterator
from http import HTTPStatus

from telegram.error import BadRequest
from tornado.httpserver import HTTPServer
from tornado.web import Application, RequestHandler

from bot.chat.dispatcher import Dispatcher
from bot.chat.request import Request
from bot.chat.services import Services
from bot.chat.transport.connection import UPDATE_KINDS
from bot.service.metrics import render_metrics
from hashprint.errors import UsageError

_BODY_LIMIT_BYTES = 1 << 20


class _UpdatePage(RequestHandler):
    def initialize(self, dispatcher: Dispatcher, secret: str) -> None:
        self._dispatcher, self._secret = dispatcher, secret

    async def post(self) -> None:
        given = self.request.headers.get("X-Telegram-Bot-Api-Secret-Token", "")
        if not hmac.compare_digest(given.encode(), self._secret.encode()):
            return self.set_status(HTTPStatus.FORBIDDEN)
        try:
            update = json.loads(self.request.body)
        except (ValueError, RecursionError):
            return self.set_status(HTTPStatus.BAD_REQUEST)
        return await self._dispatcher.take(update)


class _MetricsPage(RequestHandler):
    def initialize(self, services: Services[Request]) -> None:
        self._services = services

    def get(self) -> None:
        self.set_header("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
        services = self._services
        self.write(render_metrics(services.stats, services.pools, services.limiter.failures))


@contextlib.asynccontextmanager
async def webhook(services: Services[Request], dispatcher: Dispatcher) -> AsyncIterator[None]:
    """Sets the webhook and listens on any path, since a proxy may rewrite it.

    It stays set while the bot is down, so Telegram keeps the updates.
    """
    settings = services.settings
    assert settings.webhook_url
    secret = settings.webhook_secret.get_secret_value() if settings.webhook_secret else secrets.token_urlsafe(32)
    page = (".*", _UpdatePage, {"dispatcher": dispatcher, "secret": secret})
    async with _listening(page, settings.webhook_host, settings.webhook_port, "webhook_port"):
        try:
            await services.bot.set_webhook(settings.webhook_url, allowed_updates=UPDATE_KINDS, secret_token=secret)
        except BadRequest as error:
            raise UsageError(f"Telegram refused the webhook: {error}. Check webhook_url, or remove it.") from None
        yield


def metrics(services: Services[Request], port: int) -> contextlib.AbstractAsyncContextManager[None]:
    return _listening(("/metrics", _MetricsPage, {"services": services}), "127.0.0.1", port, "metrics_port")


@contextlib.asynccontextmanager
async def _listening(page: tuple[str, type, dict[str, object]], host: str, port: int, name: str) -> AsyncIterator[None]:
    site = Application([page], log_function=lambda _: None)
    server = HTTPServer(site, max_body_size=_BODY_LIMIT_BYTES, body_timeout=30, idle_connection_timeout=120)
    try:
        server.listen(port, host)
    except OSError as error:
        raise UsageError(f"Cannot listen on {host}:{port}: {error.strerror}. Choose another {name}.") from None
    try:
        yield
    finally:
        server.stop()
        await server.close_all_connections()
