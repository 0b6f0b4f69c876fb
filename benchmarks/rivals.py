"""Hashprint beside audfprint, decoding alone and the core's popcount peak, on one music folder in one run. Linux only.

    python benchmarks/rivals.py FOLDER [--recordings RECORDINGS.csv] [--audfprint PROGRAM]

Without a table of recordings (make_recordings.py writes one), clips are cut from the music, degraded by simulation and
saved as voice notes. audfprint needs ffmpeg, and is best kept in an environment of its own: pip install audfprint2.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import median

from contenders import DENSE, Audfprint, Contender, Hashprint, ask
from indexing import BASELINES, Cost, measure
from popcount_peak import peak_words_per_second
from scanner import CLIP_WORDS, words_per_second
from search import Outcome, by_condition, figures, positive, print_table, subset

from hashprint.errors import HashprintError, UsageError
from hashprint.simulate.conditions import RATE_HZ, read_condition
from hashprint.simulate.degrade import voice_note
from index.collection.folder import list_music, why_no_music
from index.engine import Engine
from index.evaluation.recordings import Recording, read_recordings
from index.evaluation.trials import simulate
from index.results import IndexedTrack
from index.store.part import checksum_file
from index.workers.pool import usable_cores

_NEAR = "babble:5+highpass:200"
_ROOM = f"reverb:0.6+{_NEAR}"
CONDITIONS = {
    "clean": "clean",
    "near": _NEAR,
    "room": _ROOM,
    "short": f"{_ROOM}+length:3",
    "tempo": f"tempo:1.06+{_ROOM}",
    "speed": f"speed:1.04+{_ROOM}",
}
_STARTS = 5


def available_contenders(scratch: Path, audfprint: str) -> dict[str, Contender]:
    contenders: dict[str, Contender] = {"hashprint": Hashprint(scratch / "hashprint")}
    if not (program := shutil.which(audfprint)):
        print(f"audfprint is skipped: {audfprint} was not found. Install audfprint2, and name it with --audfprint.")
    elif not shutil.which("ffmpeg"):
        print("audfprint is skipped: it decodes with ffmpeg, which was not found.")
    else:
        contenders["audfprint"] = Audfprint(scratch / "audfprint", program)
        contenders["audfprint dense"] = Audfprint(scratch / "dense", program, DENSE)
        print(f"Dense is {' '.join(DENSE)}. audfprint names a track only when it is sure.")
    return contenders


def cut_clips(tracks: Sequence[IndexedTrack], count: int, folder: Path) -> list[Recording]:
    conditions = [replace(read_condition(steps), name=name) for name, steps in CONDITIONS.items()]
    recordings = []
    for number, trial in enumerate(simulate(tracks, count, conditions, seed=0, known=True)):
        recordings.append(Recording(folder / f"{number}.oga", trial.condition, trial.truth))
        recordings[-1].path.write_bytes(voice_note(trial.samples, RATE_HZ))
    return recordings


def compare_indexing(music: Path, contenders: dict[str, Contender], listing: Path) -> list[IndexedTrack]:
    """The rivals get the files that Hashprint found to be tracks."""
    for row in list_music(str(music)).files:  # so that whoever goes first does not pay for the disk
        if os.access(row.path, os.R_OK):
            checksum_file(Path(row.path))
    costs = {"hashprint": measure(*contenders["hashprint"].index_command(music, listing))}
    tracks = Engine(contenders["hashprint"].folder).generation().tracks
    listing.write_bytes(b"".join(os.fsencode(track.path) + b"\n" for track in tracks))
    for baseline in BASELINES:
        costs[baseline] = measure(
            sys.executable, str(Path(__file__).with_name("indexing.py")), str(music), "--only", baseline
        )
    hours, sizes = sum(track.duration_s for track in tracks) / 3600, {}
    for name, contender in contenders.items():
        costs[name] = costs.get(name) or measure(*contender.index_command(music, listing))
        sizes[name] = sum(path.stat().st_size for path in contender.folder.rglob("*") if path.is_file())
        if not sizes[name]:
            raise HashprintError(f"{name} wrote no index. Its own message is above.")
    print(f"\n{len(tracks)} tracks, {hours:.2f} hours, {usable_cores()} cores")
    rows = {name: indexing_row(cost, costs["hashprint"], hours) for name, cost in costs.items()}
    for name, size_bytes in sizes.items():
        rows[name]["index MB an hour"] = f"{size_bytes / hours / 1e6:.1f}"
    print_table(rows, "Indexing")
    return tracks


def indexing_row(cost: Cost, ours: Cost, hours: float) -> dict[str, str]:
    return {
        "wall s": f"{cost.wall_s:.1f}",
        "CPU s": f"{cost.cpu_s:.1f}",
        "× real time": f"{hours * 3600 / cost.wall_s:.0f}",
        "hashprint takes (wall, CPU)": f"{ours.wall_s / cost.wall_s:.2f}×, {ours.cpu_s / cost.cpu_s:.2f}×",
        "peak MB": f"{cost.peak_bytes / 1e6:.0f}",
    }


def start_s(command: Sequence[str]) -> float:
    """The median for a new process, with its files in the system's cache."""
    times_s = []
    for _ in range(_STARTS):
        began = time.perf_counter()
        subprocess.run(command, capture_output=True)
        times_s.append(time.perf_counter() - began)
    return median(times_s)


def compare_searching(
    contenders: dict[str, Contender], recordings: list[Recording], tracks: list[IndexedTrack]
) -> None:
    rows, groups = {}, {}
    for name, contender in contenders.items():
        outcomes, peak_mb = ask(contender, recordings, tracks)
        groups[name] = by_condition(outcomes)
        rows[name] = {
            "--help s": f"{start_s([contender.program, '--help']):.2f}",
            "one clip from a cold start s": f"{start_s(contender.identify_command([recordings[0].path])):.2f}",
            "clips a second, in turn": f"{len(outcomes) / sum(outcome.elapsed_s for outcome in outcomes):.1f}",
            "peak MB": f"{peak_mb:.0f}",
        }
    print()
    print_table(rows, "Searching")
    print("\nWith the index loaded, and decoding included. CPU time is good to 10 ms.")
    print_table(
        {
            f"{condition} ({len(ours)}), {name}": figures(theirs[condition]) | against(theirs[condition], ours)
            for condition, ours in groups["hashprint"].items()
            for name, theirs in groups.items()
        },
        "Condition (clips)",
    )


def against(theirs: Sequence[Outcome], ours: Sequence[Outcome]) -> dict[str, str]:
    ratio = median(each.elapsed_s for each in theirs) / median(each.elapsed_s for each in ours)
    return {"median over ours": f"{ratio:.1f}×"}


def compare_scanner() -> None:
    speeds, peak = words_per_second(CLIP_WORDS["10 s clip"]), peak_words_per_second()
    if peak:
        speeds["peak: the scalar instruction alone, with no load, XOR or sum"] = peak
    print("" if peak else "\nThe popcount peak is skipped: it needs a C compiler, cc, that takes -march=native.")
    print_table(
        {
            name: {"G words/s": f"{speed / 1e9:.2f}", "of the peak": f"{speed / peak:.2f}×" if peak else "-"}
            for name, speed in speeds.items()
        },
        "Scanner, one core",
    )


def run(options: argparse.Namespace, scratch: Path) -> None:
    if not list_music(str(options.folder)).files:
        raise UsageError(why_no_music(str(options.folder)))
    if options.recordings and not options.recordings.is_file():
        raise UsageError(f"There is no table {options.recordings}. Check its path.")
    contenders = available_contenders(scratch, options.audfprint)
    tracks = compare_indexing(options.folder, contenders, scratch / "tracks.txt")
    if options.recordings:
        recordings = subset(read_recordings(options.recordings.absolute(), tracks), (), options.every)
    else:
        recordings = cut_clips(tracks, options.clips, scratch)
        print("\nThe clips are simulated:", "; ".join(f"{name} = {steps}" for name, steps in CONDITIONS.items()))
    compare_searching(contenders, recordings, tracks)
    compare_scanner()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--clips", type=positive, default=30, help="to cut for each condition")
    parser.add_argument("--recordings", type=Path, metavar="RECORDINGS.csv", help="use these in place of cut clips")
    parser.add_argument("--every", type=positive, default=1, metavar="N", help="every Nth recording of each condition")
    parser.add_argument("--audfprint", default="audfprint", metavar="PROGRAM", help="by default it is sought on PATH")
    options = parser.parse_args()
    try:
        with tempfile.TemporaryDirectory() as scratch:
            run(options, Path(scratch))
    except HashprintError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
