"""Where the server listens, and whether it may."""

import ipaddress
import socket
import sys

from bot.settings import Settings
from hashprint.errors import HashprintError, UsageError

DEFAULT_PORT = 8417


def ip_of(host: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(host)
    except ValueError:
        return None


def is_loopback(host: str) -> bool:
    address = ip_of(host)
    return address.is_loopback if address else host.lower() == "localhost"


def listen(settings: Settings) -> socket.socket:
    """A listening socket. Raises UsageError if other machines could reach it with no key."""
    host, port = settings.web_host.strip("[]"), DEFAULT_PORT if settings.web_port is None else settings.web_port
    if not settings.web_key and (settings.web_url or not is_loopback(host)):
        where = "At web_url" if is_loopback(host) else f"On {host}"
        raise UsageError(
            f"{where} other machines can reach the server, so it needs a key. "
            "Set HASHPRINT_WEB_KEY to a long random word, such as one from `openssl rand -hex 16`."
        )
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError, ValueError) as error:  # the last two for a name that cannot be encoded
        reason = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        advice = "Choose another with --host and --port, or with web_host and web_port."
        raise HashprintError(f"Cannot listen on {host}, port {port}: {reason}. {advice}") from None
    if sys.platform != "win32":
        # Connections inherit it. Without it, each answer's body would wait 40 ms behind its headers.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def local_url(listener: socket.socket) -> str:
    """The address at which a browser on this machine finds the page."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/"
