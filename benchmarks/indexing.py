"""`hashprint index` against only decoding the same files on the same cores. Memory is read from Linux's /proc.

python benchmarks/indexing.py FOLDER
"""

import argparse
import contextlib
import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from hashprint.fingerprint.params import RATE_HZ
from index.collection.folder import list_music
from index.workers.pool import usable_cores


@dataclass(frozen=True)
class Cost:
    wall_s: float
    cpu_s: float
    peak_bytes: int  # the resident memory of all its processes together, shared libraries counted in each


def measure(*command: str) -> Cost:
    cpu_before_s, began, peak_bytes = children_cpu_s(), time.monotonic(), 0
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            peak_bytes = max(peak_bytes, resident_bytes(process.pid))
            time.sleep(0.05)
    if process.returncode not in (0, 1):  # 1: some file was not music
        sys.exit(f"{command} failed.")
    return Cost(time.monotonic() - began, children_cpu_s() - cpu_before_s, peak_bytes)


def children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def resident_bytes(pid: int) -> int:
    with contextlib.suppress(OSError):  # it has just ended
        own = int(Path(f"/proc/{pid}/statm").read_text().split()[1]) * resource.getpagesize()
        children = [
            child for task in Path(f"/proc/{pid}/task").iterdir() for child in (task / "children").read_text().split()
        ]
        return own + sum(resident_bytes(int(child)) for child in children)
    return 0


def run_the_codec(path: str) -> None:
    """FFmpeg alone: the frames are thrown away as they come."""
    import av

    from hashprint.audio.ffmpeg import ESCAPED_TAGS

    with contextlib.suppress(av.FFmpegError, IndexError), av.open(path, **ESCAPED_TAGS) as container:
        for _ in container.decode(audio=0):
            pass


def decode_to_samples(path: str) -> None:
    """To mono at the engine's rate, which is what any fingerprinter starts from."""
    from hashprint.audio.decode import stream
    from hashprint.errors import AudioError

    with contextlib.suppress(AudioError):
        for _ in stream(Path(path), RATE_HZ):
            pass


BASELINES = {"codec only": run_the_codec, "decoding to mono samples": decode_to_samples}


def decode_all(folder: str, baseline: str) -> None:
    files = sorted(list_music(folder).files, key=lambda row: -row.size_bytes)
    with multiprocessing.get_context("spawn").Pool(usable_cores()) as pool:
        pool.map(BASELINES[baseline], [row.path for row in files], chunksize=1)


def compare(folder: str, rounds: int) -> None:
    from index.engine import Engine

    runs: dict[str, list[Cost]] = {name: [] for name in (*BASELINES, "indexing", "nothing changed")}
    for _ in range(rounds):
        for baseline in BASELINES:
            runs[baseline].append(measure(sys.executable, __file__, folder, "--only", baseline))
        with tempfile.TemporaryDirectory() as data:
            for name in ("indexing", "nothing changed"):
                runs[name].append(
                    measure(str(Path(sys.executable).with_name("hashprint")), "index", folder, "--data", data)
                )
            status = Engine(Path(data)).status()
    print(f"{status.tracks} tracks, {status.hours:.1f} hours, {usable_cores()} cores, best of {rounds}")
    print(f"The index takes {status.size_bytes / status.hours / 1e6:.1f} MB an hour.")
    print(f"{'':26}{'wall s':>8}{'CPU s':>8}{'peak MB':>9}  indexing against it (wall, CPU)")
    best = {
        name: Cost(min(c.wall_s for c in costs), min(c.cpu_s for c in costs), max(c.peak_bytes for c in costs))
        for name, costs in runs.items()
    }
    for name, cost in best.items():
        ratios = f"{best['indexing'].wall_s / cost.wall_s:.2f}×, {best['indexing'].cpu_s / cost.cpu_s:.2f}×"
        print(
            f"{name:26}{cost.wall_s:8.1f}{cost.cpu_s:8.1f}{cost.peak_bytes / 1e6:9.0f}  {ratios * (name in BASELINES)}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--rounds", type=int, default=2, help="the first also brings the files into the cache")
    parser.add_argument("--only", choices=BASELINES, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.only:
        decode_all(options.folder, options.only)
    else:
        compare(options.folder, options.rounds)


if __name__ == "__main__":
    main()
