"""HTTP connections that cannot be held open for nothing. Uvicorn's own would wait for a request for ever."""

import asyncio

from uvicorn.protocols.http.h11_impl import H11Protocol

_IDLE_S = 30.0
_MOST_CONNECTIONS = 600  # with the uploads' files, within the usual limit of 1,024 descriptors


class Connection(H11Protocol):
    """Closed when no request has been under way for a while, or when newer ones need the room."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self._idle_timer = self.loop.call_later(_IDLE_S, self._close_if_idle)
        if len(self.connections) > _MOST_CONNECTIONS:
            idle = (other for other in self.connections if isinstance(other, Connection) and other._is_idle)
            oldest = min(idle, key=lambda other: other._idle_timer.when())
            self.connections.discard(oldest)
            oldest.transport.abort()

    def connection_lost(self, exc: Exception | None) -> None:
        self._idle_timer.cancel()
        super().connection_lost(exc)

    def on_response_complete(self) -> None:
        self._idle_timer.cancel()
        self._idle_timer = self.loop.call_later(_IDLE_S, self._close_if_idle)
        super().on_response_complete()

    @property
    def _is_idle(self) -> bool:
        """Also while the rest of a refused body arrives, and while a client that does not read holds up its answer."""
        return self.cycle is None or self.cycle.response_complete or self.flow.write_paused

    def _close_if_idle(self) -> None:
        if self._is_idle:
            self.transport.abort()
        else:
            self._idle_timer = self.loop.call_later(_IDLE_S, self._close_if_idle)
