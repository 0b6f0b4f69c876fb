"""HTTP connections that cannot be held open for nothing. Uvicorn's own would wait for a request for ever."""

import asyncio
import contextlib
from collections.abc import Callable
from typing import Any, cast

import h11
from uvicorn.protocols.http.h11_impl import H11Protocol

_IDLE_S = 30.0
_MOST_CONNECTIONS = 600


class _LingeringTransport:
    """A transport that closes in two steps while a request's body is still arriving (RFC 9112, section 9.6).

    Closing a socket with unread bytes resets it, and the client may then lose the answer: nginx turns a 413 into a 502.
    So only our side is closed at first. The rest goes when the client closes its side, or as an idle connection.
    """

    def __init__(self, transport: asyncio.Transport, should_linger: Callable[[], bool]) -> None:
        self._transport, self._should_linger = transport, should_linger
        self.is_lingering = False

    def __getattr__(self, name: str) -> Any:
        return getattr(self._transport, name)

    def is_closing(self) -> bool:
        return self.is_lingering or self._transport.is_closing()

    def close(self) -> None:
        if not self.is_closing() and self._should_linger():
            with contextlib.suppress(OSError):  # the client has gone
                self._transport.write_eof()
                self._transport.resume_reading()
                self.is_lingering = True
                return
        self._transport.close()


class Connection(H11Protocol):
    """Closed when no request has been under way for a while, or when newer ones need the room."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        self._is_stopping = False
        self._lingering = _LingeringTransport(transport, self._should_linger)
        super().connection_made(cast(asyncio.Transport, self._lingering))
        self._idle_timer = self.loop.call_later(_IDLE_S, self._close_if_idle)
        if len(self.connections) > _MOST_CONNECTIONS:
            idle = (other for other in self.connections if isinstance(other, Connection) and other._is_idle)
            oldest = min(idle, key=lambda other: other._idle_timer.when())
            self.connections.discard(oldest)
            oldest.transport.abort()

    def connection_lost(self, exc: Exception | None) -> None:
        self._idle_timer.cancel()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        if not self._lingering.is_lingering:
            super().data_received(data)

    def shutdown(self) -> None:
        self._is_stopping = True
        super().shutdown()

    def on_response_complete(self) -> None:
        self._idle_timer.cancel()
        self._idle_timer = self.loop.call_later(_IDLE_S, self._close_if_idle)
        super().on_response_complete()

    def _should_linger(self) -> bool:
        return self.conn.their_state is h11.SEND_BODY and not self._is_stopping

    @property
    def _is_idle(self) -> bool:
        """Also while the rest of a refused body arrives, and while a client that does not read holds up its answer."""
        return self.cycle is None or self.cycle.response_complete or self.flow.write_paused

    def _close_if_idle(self) -> None:
        if self._is_idle:
            self.transport.abort()
        else:
            self._idle_timer = self.loop.call_later(_IDLE_S, self._close_if_idle)
