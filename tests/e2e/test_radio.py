import json
import os
import signal
import subprocess

import numpy as np

from hashprint.audio.encode import encode
from tests.support.music import RATE_HZ, clip, song
from tests.support.radio import MP3, free_port, icecast, serving_folder
from tests.support.terminal import COMMAND, hashprint, heeding_ctrl_c
from tests.support.web import wait_for


def test_a_real_icecast_server_is_monitored_across_a_restart(data_folder, tmp_path):
    out, err, port = tmp_path / "out", tmp_path / "err", free_port()

    def events():
        lines = out.read_text().split("\n")[:-1]
        return [(record["event"], record["title"]) for record in map(json.loads, lines)]

    def play(server, *parts):
        server.wait_for_listeners(1)
        server.source.sendall(encode(np.concatenate(parts), RATE_HZ, MP3))

    process = None
    try:
        with icecast(port) as server, out.open("wb") as stdout, err.open("wb") as stderr:
            command = [COMMAND, "monitor", server.url, "--live", "--data", data_folder]
            with heeding_ctrl_c():
                process = subprocess.Popen(command, stdout=stdout, stderr=stderr, env=os.environ | {"no_proxy": "*"})
            play(server, clip(3, 0, 25), clip(4, 0, 20))
            wait_for(lambda: ("start", "Song 4") in events())
        wait_for(lambda: "has dropped" in err.read_text())
        with icecast(port) as server:
            play(server, song(5), np.zeros(70 * RATE_HZ, np.float32))
            wait_for(lambda: ("end", "Song 5") in events())
            process.send_signal(signal.SIGINT)
            assert process.wait(120) == 130
    finally:
        if process:
            process.kill()
            process.wait()
    assert [title for event, title in events() if event == "start"] == ["Song 3", "Song 4", "Song 5"]
    assert ("end", "Song 3") in events()
    assert "is back" in err.read_text() and "Traceback" not in err.read_text()


def test_a_failed_address_is_reported_without_its_secrets(data_folder, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with serving_folder(tmp_path) as url:
        outcome = hashprint("monitor", url.replace("//", "//me:SECRET@") + "/live?key=SECRET", "--data", data_folder)
    assert (outcome.status, outcome.records[0]["query"]) == (1, url)
    assert "404" in outcome.err and "SECRET" not in outcome.out + outcome.err
    assert "http:// or https://" in hashprint("monitor", "rtsp://127.0.0.1/live").err
