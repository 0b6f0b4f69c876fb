"""A SOCKS5 proxy on loopback that asks for a password, and leads to one port whatever is asked for."""

import contextlib
import socket
import threading
from collections import deque
from socketserver import BaseRequestHandler, ThreadingTCPServer

PASSWORD = "proxy-PASSWORD"


class SocksProxy(ThreadingTCPServer):
    daemon_threads = True
    request_queue_size = 64

    def __init__(self, port: int) -> None:
        super().__init__(("127.0.0.1", 0), _Tunnel)
        self.port = port
        self.url = f"socks5://user:{PASSWORD}@127.0.0.1:{self.server_address[1]}"
        self.faults: deque[str] = deque()  # for the next connections: "hang up" or "stall"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def close(self) -> None:
        self.shutdown()
        self.server_close()


class _Tunnel(BaseRequestHandler):
    server: SocksProxy

    def handle(self) -> None:
        with contextlib.suppress(OSError):
            if self._shake_hands():
                with socket.create_connection(("127.0.0.1", self.server.port)) as far:
                    threading.Thread(target=_pump, args=(far, self.request), daemon=True).start()
                    _pump(self.request, far)

    def _shake_hands(self) -> bool:
        self.request.recv(512)
        if self.server.faults:
            if self.server.faults.popleft() == "stall":
                self.request.recv(512)
            return False
        self.request.sendall(b"\5\2")
        if not self.request.recv(512).endswith(PASSWORD.encode()):
            self.request.sendall(b"\1\1")
            return False
        self.request.sendall(b"\1\0")
        self.request.recv(512)
        self.request.sendall(b"\5\0\0\1" + bytes(6))
        return True


def _pump(source: socket.socket, sink: socket.socket) -> None:
    with contextlib.suppress(OSError):
        while chunk := source.recv(1 << 16):
            sink.sendall(chunk)
        sink.shutdown(socket.SHUT_RDWR)
