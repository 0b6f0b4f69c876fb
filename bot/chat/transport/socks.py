"""httpx's SOCKS handshake has no time limit, and fails with errors that are not httpx's. This hook fixes both."""

import asyncio
import contextlib
import socket
from typing import Any

import httpx

_HANDSHAKE_S = 20


async def guard_handshake(request: httpx.Request) -> None:
    request.extensions["trace"] = _Handshake().follow


class _Handshake:
    async def follow(self, event: str, info: dict[str, Any]) -> None:
        step, _, stage = event.rpartition(".")
        if not step.endswith("setup_socks5_connection"):
            return
        if stage == "started":
            self._stream = info["stream"]
            self._timer = asyncio.get_running_loop().call_later(_HANDSHAKE_S, self._hang_up)
            return
        self._timer.cancel()
        if isinstance(error := info.get("exception"), Exception):
            await self._stream.aclose()
            raise httpx.ProxyError(f"The SOCKS proxy made no connection: {error}") from error

    def _hang_up(self) -> None:
        with contextlib.suppress(OSError):
            self._stream.get_extra_info("socket").shutdown(socket.SHUT_RDWR)
