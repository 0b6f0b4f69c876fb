"""The real web server on loopback, in a thread or as a process, and a client for it."""

import asyncio
import contextlib
import os
import re
import socket
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import httpx

from bot.settings import Settings
from bot.web.address import listen, local_url
from bot.web.server import running_alone
from bot.web.site import Site
from tests.support.terminal import COMMAND

KEY = "a-SECRET-long-enough-key"
FORM_TYPE = "multipart/form-data; boundary=edge"
FORM_START = b'--edge\r\nContent-Disposition: form-data; name="file"; filename="a.oga"\r\n\r\n'
FORM_END = b"\r\n--edge--\r\n"
Found = TypeVar("Found")


def wait_for(condition: Callable[[], Found], timeout_s: float = 120) -> Found:
    deadline = time.monotonic() + timeout_s
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return found


def client_for(url: str, key: str | None = None) -> httpx.Client:
    headers = {"Authorization": f"Bearer {key}"} if key else {}
    return httpx.Client(base_url=url, headers=headers, timeout=300, trust_env=False)


def unfinished_upload(url: str, path: str, key: str | None, content: bytes = b"") -> socket.socket:
    """A connection that has sent a form up to `content`, and owes a megabyte."""
    address = httpx.URL(url)
    connection = socket.create_connection((address.host, address.port), timeout=120)
    head = f"POST {path} HTTP/1.1\r\nHost: {address.host}\r\nAuthorization: Bearer {key}\r\n"
    head += f"Content-Type: {FORM_TYPE}\r\nContent-Length: {1 << 20}\r\n\r\n"
    connection.sendall(head.encode() + FORM_START + content)
    return connection


@dataclass
class Web:
    url: str
    site: Site
    client: httpx.Client  # with the key

    def identify(self, content: bytes, **options: Any) -> httpx.Response:
        return self.client.post("/api/v1/identify", files={"file": ("clip.oga", content)}, **options)

    def finished(self, started: httpx.Response) -> dict[str, Any]:
        """The job, once it is done or has failed."""
        assert started.status_code == 202, started.text
        address = f"/api/v1/jobs/{started.json()['id']}"
        wait_for(lambda: self.client.get(address).json()["state"] in ("done", "failed"), 300)
        return self.client.get(address).json()


@contextlib.contextmanager
def running_web(data: Path, **values: Any) -> Iterator[Web]:
    settings = Settings(**{"data": data, "workers": 1, "web_port": 0} | values)
    started: Future[tuple[Site, asyncio.AbstractEventLoop, asyncio.Event]] = Future()

    async def run() -> None:
        try:
            async with running_alone(settings, listener) as site:
                started.set_result((site, asyncio.get_running_loop(), stop := asyncio.Event()))
                await stop.wait()
        except Exception as error:
            started.set_exception(error)

    with listen(settings) as listener, client_for(url := local_url(listener), values.get("web_key")) as client:
        thread = threading.Thread(target=lambda: asyncio.run(run()), daemon=True)
        thread.start()
        site, loop, stop = started.result(120)
        try:
            yield Web(url, site, client)
        finally:
            loop.call_soon_threadsafe(stop.set)
            thread.join()


def logged_url(log: Path, process: subprocess.Popen[bytes]) -> str:
    """The page's address, as soon as the process has logged it."""

    def found() -> re.Match[str] | None:
        assert process.poll() is None, log.read_text()
        return re.search(r'the page is ready address="(.*?)"', log.read_text())

    return wait_for(found)[1]


@contextlib.contextmanager
def web_process(scratch: Path, *arguments: object, **settings: object) -> Iterator[tuple[subprocess.Popen[bytes], str]]:
    """`hashprint web` and its address, with its log in web.log and its temporary files in tmp."""
    (scratch / "tmp").mkdir(exist_ok=True)
    variables = {f"HASHPRINT_{name.upper()}": str(value) for name, value in ({"workers": 1} | settings).items()}
    environment = os.environ | variables | {"TMPDIR": str(scratch / "tmp")}
    with (scratch / "web.log").open("wb") as log:
        command = [COMMAND, "web", "--port", "0", *map(str, arguments)]
        process = subprocess.Popen(command, env=environment, cwd=scratch, stdout=log, stderr=log)
    try:
        yield process, logged_url(scratch / "web.log", process)
    finally:
        process.terminate()
        process.wait()
