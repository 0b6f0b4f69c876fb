"""nginx and Caddy on loopback, set up by the blocks in docs/web.md."""

import contextlib
import os
import re
import socket
import subprocess
import textwrap
from collections.abc import Iterator
from pathlib import Path

import httpx

from tests.support.programs import require
from tests.support.web import wait_for

_MANUAL = Path(__file__).parents[2] / "docs" / "web.md"
_NGINX = """
daemon off; master_process off; pid nginx.pid; error_log stderr;
events {}
http {
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy;
    fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
    server {
        listen 127.0.0.1:%d;
        %s
    }
}
"""
# With no admin endpoint and no certificates, it listens on its one port and contacts only our server.
_CADDY = "{\nadmin off\nauto_https off\n}\n%s"


def documented_block(first_words: str, upstream: str) -> str:
    """The manual's one indented block that starts so, turned to the server at `upstream`."""
    (block,) = re.findall(rf"^    {re.escape(first_words)}.*?^    }}$", _MANUAL.read_text(), re.MULTILINE | re.DOTALL)
    assert "127.0.0.1:8417" in block
    return textwrap.dedent(block).replace("127.0.0.1:8417", httpx.URL(upstream).netloc.decode())


@contextlib.contextmanager
def nginx(folder: Path, location: str) -> Iterator[str]:
    """The address of an nginx that has this `location` block."""
    port = _free_port()
    (folder / "nginx.conf").write_text(_NGINX % (port, location))
    with _running([require("nginx"), "-p", f"{folder}/", "-c", "nginx.conf", "-e", "stderr"], folder, port) as url:
        yield url


@contextlib.contextmanager
def caddy(folder: Path, site: str) -> Iterator[str]:
    """The address of a Caddy that has this site's block, in plain HTTP and for any host name."""
    port = _free_port()
    (folder / "Caddyfile").write_text(_CADDY % f"http://:{port} {{\nbind 127.0.0.1{site.partition('{')[2]}\n")
    with _running([require("caddy"), "run", "--config", "Caddyfile"], folder, port) as url:
        yield url


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


@contextlib.contextmanager
def _running(command: list[str], folder: Path, port: int) -> Iterator[str]:
    def is_listening() -> bool:
        assert process.poll() is None, log.read_text()
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    log = folder / "proxy.log"
    with log.open("wb") as output:
        environment = {"PATH": os.defpath, "HOME": str(folder)}
        process = subprocess.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output)
    try:
        wait_for(is_listening)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()
