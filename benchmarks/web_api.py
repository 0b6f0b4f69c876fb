"""What the HTTP API adds to a clip's time, and whether 50 clients at once get the answers that they get alone.

    python -m benchmarks.web_api [--rounds 4]

The music is composed, and the clips are noisy voice notes, a fifth of them of unknown songs. Each goes in turn to
`hashprint web` and to the engine in this process, so that both meet the same load. The exit status is 1 if an answer
differs.
"""

import argparse
import statistics
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import httpx
import numpy as np

from bot.render.exports import answer_json
from hashprint.simulate.degrade import voice_note, white_noise
from index.engine import Engine
from tests.support.music import RATE_HZ, clip, write_song
from tests.support.web import KEY, client_for, web_process

TRACKS, UNKNOWN_TRACKS, CLIENTS = 8, 2, 50


def write_clips(folder: Path) -> list[Path]:
    rng, paths = np.random.default_rng(0), [folder / f"{number}.oga" for number in range(CLIENTS)]
    for number, path in enumerate(paths):
        samples = clip(1 + number % (TRACKS + UNKNOWN_TRACKS), rng.uniform(0, 30), 10)
        path.write_bytes(voice_note(white_noise(samples, 10, rng), RATE_HZ))
    return paths


def ask(client: httpx.Client, path: Path) -> Any:
    return client.post("/api/v1/identify", files={"file": (path.name, path.read_bytes())}).json()


def ask_with_the_others(url: str, barrier: threading.Barrier, path: Path) -> Any:
    with client_for(url, KEY) as client:
        barrier.wait()
        return ask(client, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=4)
    rounds = parser.parse_args().rounds
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        for seed in range(1, TRACKS + 1):
            write_song(scratch / "music" / f"song{seed}.flac", seed)
        library, clips = Engine(scratch / "data"), write_clips(scratch)
        library.update([scratch / "music"])
        with (
            web_process(scratch, "--data", library.data, web_key=KEY, workers=2) as (_, url),
            client_for(url, KEY) as client,
        ):
            alone = [ask(client, path) for path in clips]
            direct = [{"query": path.name} | answer_json(library.identify(path)) for path in clips]
            by_engine_ms, by_api_ms = [], []
            for path in clips * rounds:
                began_at = time.perf_counter()
                library.identify(path)
                between = time.perf_counter()
                ask(client, path)
                by_engine_ms.append(1000 * (between - began_at))
                by_api_ms.append(1000 * (time.perf_counter() - between))
            began_at = time.perf_counter()
            with ThreadPoolExecutor(CLIENTS) as threads:
                together = list(threads.map(partial(ask_with_the_others, url, threading.Barrier(CLIENTS)), clips))
            together_s = time.perf_counter() - began_at
    engine_ms, api_ms = statistics.median(by_engine_ms), statistics.median(by_api_ms)
    added_ms = statistics.median(np.subtract(by_api_ms, by_engine_ms))
    print(f"Median: {engine_ms:.1f} ms by the engine, {api_ms:.1f} ms by the API, {api_ms / engine_ms:.2f} times that.")
    print(f"The API adds {added_ms:.1f} ms: the median of {len(by_api_ms)} pairs.")
    same = sum(one == other == third for one, other, third in zip(alone, together, direct, strict=True))
    print(f"{same} of {CLIENTS} clients at once got the answer that they get alone, all within {together_s:.1f} s.")
    sys.exit(same != CLIENTS)


if __name__ == "__main__":
    main()
