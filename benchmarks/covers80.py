"""Writes a library of the songs of covers80 (Ellis, 2007), and clips of their other versions.

    python benchmarks/covers80.py FOLDER OUT --half test [--hall FILE] [--microphone FILE] [--crowd FILE]

FOLDER holds the MP3s at any depth, under their own names: artist+album+NN-Title.mp3. One version of every song goes to
OUT/library. The other is asked about whole, and as voice notes from random places: of 15 s, of 15 s in a simulated
hall with a crowd, and of 30 s.
"""

import argparse
import re
from collections import defaultdict
from pathlib import Path

import numpy as np
from acoustics import add_acoustics_options, read_acoustics
from clip_folder import HALVES, ClipFolder, Truth, run_maker
from search import positive

from hashprint.audio.decode import read
from hashprint.errors import UsageError
from hashprint.simulate.conditions import RATE_HZ

_NAME = re.compile(r"[^+]+\+(?P<album>.*)\+\d+-(?P<title>.+)")
_CONCERT = re.compile("live|concert|unplugged", re.IGNORECASE)
_CLIPS_S = {"15s": 15, "15s-in-hall": 15, "30s": 30}
_HALL_RT60_S = 2.0
_CROWD_SNR_DB = (5, 15)


def pairs_in(folder: Path) -> dict[str, tuple[Path, Path]]:
    """By title, in order: the version to index, which is the studio's if the albums' names tell, and the other."""
    versions = defaultdict(list)
    for path in folder.rglob("*.mp3"):
        if name := _NAME.fullmatch(path.stem):
            title = "".join(filter(str.isalpha, name["title"].lower()))
            versions[title].append((bool(_CONCERT.search(name["album"])), path.name, path))
    for title in sorted(versions, reverse=True):  # one version has a subtitle
        if len(versions[title]) == 1 and (shorter := [each for each in versions if title[:-1].startswith(each)]):
            versions[max(shorter)] += versions.pop(title)
    return {title: (min(found)[2], max(found)[2]) for title, found in sorted(versions.items()) if len(found) > 1}


def make(options: argparse.Namespace) -> None:
    if not (pairs := list(pairs_in(options.folder).items())[: options.songs]):
        raise UsageError(f"{options.folder} holds no two files named artist+album+NN-Title.mp3 with the same title.")
    folder, hall = ClipFolder(options.out), read_acoustics(options, _HALL_RT60_S)
    for title, (first, _) in pairs:
        folder.add_track(f"{title}.mp3", first)
    for number, (title, (_, other)) in list(enumerate(pairs))[HALVES[options.half]]:
        samples, rng = read(other, RATE_HZ), np.random.default_rng([options.seed, number])
        truth = Truth(f"{title}.mp3", "whole", "performance", "music")
        for condition, length_s in [*_CLIPS_S.items()] * options.clips:
            start = round(rng.uniform(0.1, 0.9) * max(0, len(samples) - length_s * RATE_HZ))
            clip = samples[start : start + length_s * RATE_HZ]
            if condition.endswith("in-hall"):
                clip = hall.across_room(clip, rng.uniform(*_CROWD_SNR_DB), rng)
            folder.add_voice_note(clip, RATE_HZ, truth._replace(condition=condition))
        folder.add_file(other.read_bytes(), other.suffix, truth)
    folder.write_table()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("out", type=Path, metavar="OUT")
    parser.add_argument("--half", choices=HALVES, default="test", help="tune is the even songs by title, from 0")
    parser.add_argument("--clips", type=positive, default=3, help="of each condition from each song")
    parser.add_argument("--songs", type=positive, help="use only the first so many, for a quick run")
    add_acoustics_options(parser, room="hall")
    run_maker(parser, make)


if __name__ == "__main__":
    main()
