"""Radio stations on loopback: a real Icecast server with a source, and a web server for HLS."""

import contextlib
import functools
import os
import socket
import subprocess
import tempfile
import threading
from collections.abc import Iterator
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import av
import numpy as np

from hashprint.arrays import Samples
from hashprint.audio.encode import Encoding
from tests.support.music import RATE_HZ
from tests.support.programs import require
from tests.support.web import wait_for

MP3 = Encoding("mp3", "libmp3lame", bit_rate=64_000)
_CONFIG = """<icecast>
  <hostname>localhost</hostname>
  <limits><queue-size>16000000</queue-size><burst-size>0</burst-size><source-timeout>600</source-timeout></limits>
  <authentication><source-password>source</source-password></authentication>
  <listen-socket><port>{port}</port><bind-address>127.0.0.1</bind-address></listen-socket>
  <paths><logdir>{folder}</logdir><webroot>{folder}</webroot><adminroot>{folder}</adminroot></paths>
  <logging><errorlog>error.log</errorlog><loglevel>3</loglevel></logging>
</icecast>"""


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Icecast:
    """A running server with one source, at /live."""

    def __init__(self, port: int, log: Path) -> None:
        self.url, self._log = f"http://127.0.0.1:{port}/live", log
        self.source = wait_for(lambda: _connection(port))
        head = "PUT /live HTTP/1.1\r\nHost: localhost\r\nAuthorization: Basic c291cmNlOnNvdXJjZQ==\r\n"
        self.source.sendall(f"{head}Content-Type: audio/mpeg\r\n\r\n".encode())
        assert b" 200 " in self.source.recv(4096)
        wait_for(self._is_on_air)

    def wait_for_listeners(self, count: int) -> None:
        wait_for(lambda: f"listener count on /live now {count}" in self._log.read_text())

    def _is_on_air(self) -> bool:
        return "listener count on /live now 0" in self._log.read_text()


def _connection(port: int) -> socket.socket | None:
    with contextlib.suppress(ConnectionRefusedError):
        return socket.create_connection(("127.0.0.1", port), timeout=120)
    return None


@contextlib.contextmanager
def icecast(port: int) -> Iterator[Icecast]:
    """The server is killed on leaving."""
    program = require("icecast2", "icecast")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o777)
        (config := Path(folder, "icecast.xml")).write_text(_CONFIG.format(port=port, folder=folder))
        user = "nobody" if os.geteuid() == 0 else None  # it refuses to run as root
        process = subprocess.Popen([program, "-c", config], user=user, stdout=subprocess.DEVNULL)
        try:
            server = Icecast(port, Path(folder, "error.log"))
            yield server
            process.kill()
            server.source.close()
        finally:
            process.kill()
            process.wait()


def write_hls(playlist: Path, samples: Samples, segment_type: str = "mpegts") -> None:
    """A complete playlist of AAC segments of 4 s, by FFmpeg's own muxer."""
    options = {"hls_time": "4", "hls_list_size": "0", "hls_segment_type": segment_type}
    with av.open(str(playlist), "w", format="hls", options=options) as container:
        sound = container.add_stream("aac", rate=RATE_HZ, layout="mono", options={"aac_coder": "fast"})
        frame = av.AudioFrame.from_ndarray(np.array(samples, np.float32)[None], "flt", "mono")
        frame.sample_rate, frame.pts = RATE_HZ, 0
        container.mux(sound.encode(frame))
        container.mux(sound.encode(None))


@contextlib.contextmanager
def serving_folder(folder: Path) -> Iterator[str]:
    """The address of a web server for the folder's files."""

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_: object) -> None:
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
