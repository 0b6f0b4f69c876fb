"""The HTTP side of the Bot API stand-in: forms and uploads in, JSON and files out."""

import contextlib
import json
import socket
import threading
from collections.abc import Callable
from email.parser import BytesParser
from email.policy import HTTP
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import parse_qsl, unquote, urlsplit

from tests.support.bot_api_rules import TEXT_FIELDS, ApiError

Respond = Callable[[str, dict[str, Any]], Any]  # from a path and its fields to a result, or to a file's bytes


class HangUp(Exception):
    """The connection is closed with no answer."""


def free_ports(count: int) -> list[int]:
    """All different, since they are held at the same time."""
    with contextlib.ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


class LoopbackServer(ThreadingHTTPServer):
    request_queue_size = 512

    def __init__(self, port: int, respond: Respond) -> None:
        super().__init__(("127.0.0.1", port), _Exchange)
        self.respond = respond
        self.connections: set[socket.socket] = set()
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def process_request(self, request: Any, client_address: Any) -> None:
        self.connections.add(request)  # before its thread starts, so that `close` cannot miss it
        super().process_request(request, client_address)

    def close(self) -> None:
        self.shutdown()
        self.server_close()
        for connection in list(self.connections):
            with contextlib.suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)


class _Exchange(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    server: LoopbackServer

    def handle(self) -> None:
        with contextlib.suppress(OSError, HangUp):
            super().handle()
        self.server.connections.discard(self.connection)

    def do_POST(self) -> None:
        try:
            # As a proxy it is sent whole addresses, and answers them itself.
            result = self.server.respond(unquote(urlsplit(self.path).path), self._fields())
            status, body = 200, result if isinstance(result, bytes) else {"ok": True, "result": result}
        except ApiError as error:
            status, body = error.status, {"ok": False, "error_code": error.status, "description": error.description}
            body |= {"parameters": error.parameters} if error.parameters else {}
        content = body if isinstance(body, bytes) else json.dumps(body).encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    do_GET = do_POST

    def _fields(self) -> dict[str, Any]:
        length, kind = int(self.headers.get("Content-Length", 0)), self.headers.get("Content-Type", "")
        body = self.rfile.read(length)
        if len(body) < length:
            raise HangUp
        raw = _multipart(kind, body) if kind.startswith("multipart/") else dict(parse_qsl(body.decode()))
        for name, value in list(raw.items()):
            if isinstance(value, str) and value.startswith("attach://"):
                raw[name] = raw.pop(value.removeprefix("attach://"))
        return {
            name: json.loads(value) if isinstance(value, str) and name not in TEXT_FIELDS else value
            for name, value in raw.items()
        }

    def log_message(self, format: str, *args: Any) -> None:
        """Addresses hold the token."""


class Upload(bytes):
    name: str


def _multipart(kind: str, body: bytes) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for part in BytesParser(policy=HTTP).parsebytes(f"Content-Type: {kind}\r\n\r\n".encode() + body).iter_parts():
        name, content = part.get_param("name", header="content-disposition"), part.get_payload(decode=True)
        assert isinstance(name, str) and isinstance(content, bytes)
        if file_name := part.get_filename():
            fields[name] = Upload(content)
            fields[name].name = file_name
        else:
            fields[name] = content.decode()
    return fields
