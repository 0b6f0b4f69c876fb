"""A large mix from the chat's upload link to a tracklist in the chat, and the server's memory. Linux only.

    python -m benchmarks.upload_link [--mb 300]

The mix is a WAV file of composed songs, the chat is the tests' stand-in for the Bot API, and all is on loopback.
"""

import argparse
import contextlib
import itertools
import re
import tempfile
import time
import wave
from pathlib import Path

import numpy as np

from hashprint.audio.decode import resample
from index.engine import Engine
from tests.support.bot_api import BotApi
from tests.support.chat import Person
from tests.support.chat_process import serving
from tests.support.music import RATE_HZ, song, write_song
from tests.support.web import KEY, client_for, logged_url

TRACKS, TRACK_S, CD_RATE_HZ = 8, 200, 44_100


def write_mix(path: Path, size_bytes: int) -> int:
    """Returns the number of tracks."""
    with wave.open(str(path), "wb") as mix:
        mix.setparams((2, 2, CD_RATE_HZ, 0, "NONE", ""))
        for count in itertools.count(1):
            for block in resample([(song(1 + count % TRACKS, TRACK_S), RATE_HZ)], CD_RATE_HZ):
                mix.writeframes(np.repeat(block.clip(-1, 1) * 32_000, 2).astype("<i2").tobytes())
            if 4 * mix.tell() >= size_bytes:
                break
    return count


def peak_mb(pid: int) -> float:
    return int(Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--mb", type=int, default=300)
    size_bytes = parser.parse_args().mb * 1_000_000
    with tempfile.TemporaryDirectory() as folder, contextlib.closing(BotApi()) as api:
        scratch, person = Path(folder), Person(api)
        for seed in range(1, TRACKS + 1):
            write_song(scratch / "music" / f"song{seed}.flac", seed, TRACK_S)
        Engine(scratch / "data").update([scratch / "music"])
        tracks, size_bytes = write_mix(mix := scratch / "mix.wav", size_bytes), mix.stat().st_size
        page = {"web_url": "https://music.example.org", "web_port": 0, "web_key": KEY}  # only ever text in a reply
        with serving(api, scratch / "data", scratch, **page) as process:
            url = logged_url(scratch / "serve.log", process)
            message = person.send_file(b"", "document", caption="/segment", file_size=size_bytes)
            token = re.findall(r"/upload#(\S+)", person.answer(message).text)[0]
            before_mb, began_at = peak_mb(process.pid), time.perf_counter()
            with client_for(url, token) as client, mix.open("rb") as file:
                client.post("/page/upload", files={"file": file}).raise_for_status()
            named = len(re.findall(r"Song \d", person.answers(message, 4)[1].text))
            elapsed_s, added_mb = time.perf_counter() - began_at, peak_mb(process.pid) - before_mb
    print(f"{size_bytes / 1e6:.0f} MB: {named} of {tracks} tracks named in the chat after {elapsed_s:.0f} s.")
    print(f"The server's peak memory, {before_mb:.0f} MB, rose by {added_mb:.0f} MB.")


if __name__ == "__main__":
    main()
