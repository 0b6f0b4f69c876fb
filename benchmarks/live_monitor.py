"""How soon `monitor --live` tells of a play, by the clock, on a real Icecast server that sends in real time.

    python -m benchmarks.live_monitor DATA OTHER [--plays 20]

The programme is 20 s of each of some of the library's tracks, half from the top and half from the middle, as MP3 at
64 kb/s. After every second one come 20 s from the folder OTHER, of music that the library lacks. It needs icecast2.
"""

import argparse
import json
import os
import statistics
import subprocess
import threading
import time
from pathlib import Path
from socket import socket

import numpy as np

from hashprint.arrays import Samples
from hashprint.audio.decode import read
from hashprint.audio.encode import encode
from index.collection.folder import list_music
from index.engine import Engine
from tests.support.music import RATE_HZ
from tests.support.radio import MP3, free_port, icecast
from tests.support.terminal import COMMAND

PLAY_S, STEP_S = 20, 0.1


def programme(data: Path, other: Path, plays: int) -> tuple[bytes, float, dict[str, float]]:
    """The MP3, its length in seconds, and each library file's start in it."""
    rng, parts, starts_s = np.random.default_rng(0), list[Samples](), {}
    tracks = [track for track in Engine(data).generation().tracks if track.duration_s > 2 * PLAY_S]
    unknown = [Path(row.path) for row in list_music(str(other.absolute()), skip=data).files]
    for number, place in enumerate(rng.permutation(len(tracks))[:plays]):
        track = tracks[place]
        starts_s[track.path] = sum(map(len, parts)) / RATE_HZ
        from_s = track.start_s + number // 2 % 2 * track.duration_s / 2
        parts.append(read(Path(track.path), RATE_HZ, start_s=from_s, limit_s=PLAY_S))
        if number % 2:
            parts.append(read(unknown[rng.integers(len(unknown))], RATE_HZ, limit_s=PLAY_S))
    samples = np.concatenate(parts)
    return encode(samples, RATE_HZ, MP3), len(samples) / RATE_HZ, starts_s


def broadcast(source: socket, mp3: bytes, length_s: float, began_at: float) -> None:
    step = round(len(mp3) * STEP_S / length_s)
    for first in range(0, len(mp3), step):
        time.sleep(max(0.0, began_at + length_s * (first + step) / len(mp3) - time.monotonic()))
        source.sendall(mp3[first : first + step])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("other", type=Path)
    parser.add_argument("--plays", type=int, default=20)
    options = parser.parse_args()
    mp3, length_s, starts_s = programme(options.data, options.other, options.plays)
    delays_s, wrong = {}, 0
    with icecast(free_port()) as server:
        command = [COMMAND, "monitor", server.url, "--live", "--data", str(options.data)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, env=os.environ | {"no_proxy": "*"}) as process:
            assert process.stdout
            server.wait_for_listeners(1)
            began_at = time.monotonic()
            threading.Thread(target=broadcast, args=[server.source, mp3, length_s, began_at], daemon=True).start()
            threading.Timer(length_s + 1, process.terminate).start()
            for event in map(json.loads, process.stdout):
                if event["event"] == "start" and event["path"] in starts_s and event["path"] not in delays_s:
                    delays_s[event["path"]] = time.monotonic() - began_at - starts_s[event["path"]]
                elif event["event"] == "start":
                    wrong += 1
    print(f"{len(delays_s)} of {len(starts_s)} plays were told, and {wrong} that were wrong or repeated.")
    print(f"Median {statistics.median(delays_s.values()):.1f} s after the start. All of them:")
    print(" ".join(f"{delay_s:.1f}" for delay_s in sorted(delays_s.values())))


if __name__ == "__main__":
    main()
