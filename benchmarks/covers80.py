"""Names the songs of covers80 (Ellis, 2007) from their other versions.

    python benchmarks/covers80.py FOLDER WORK --half test

FOLDER holds the MP3s at any depth, under their own names: artist+album+NN-Title.mp3. One version of each song is
indexed in WORK, and the other is asked about: whole, and as voice notes of 15 s and 30 s from random places.
"""

import argparse
import io
import re
import shutil
from collections import defaultdict
from pathlib import Path

import numpy as np
from scoreboard import HALVES, Scoreboard

from hashprint.fingerprint.params import RATE_HZ
from hashprint.simulate.degrade import voice_note
from index.engine import ENGINE_METHODS, Engine
from index.search.identify import read_clip

_NAME = re.compile(r"[^+]+\+(?P<album>.*)\+\d+-(?P<title>.+)")
_CONCERT = re.compile("live|concert|unplugged", re.IGNORECASE)
_CLIPS_S = (15, 30)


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


def index_first_versions(pairs: dict[str, tuple[Path, Path]], work: Path) -> Engine:
    music, library = work / f"covers80-{len(pairs)}" / "music", Engine(work / f"covers80-{len(pairs)}" / "data")
    music.mkdir(parents=True, exist_ok=True)
    for title, (first, _) in pairs.items():
        shutil.copy2(first, music / f"{title}.mp3")
    library.update([music])
    return library


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("work", type=Path, metavar="WORK")
    parser.add_argument("--half", choices=HALVES, default="both", help="tune is the even songs by title, from 0")
    parser.add_argument("--method", choices=ENGINE_METHODS, default="auto")
    parser.add_argument("--clips", type=int, default=3, help="of each length from each song")
    parser.add_argument("--songs", type=int, help="use only the first so many, for a quick run")
    options = parser.parse_args()
    if not (pairs := dict(list(pairs_in(options.folder).items())[: options.songs])):
        parser.error(f"{options.folder} holds no two files named artist+album+NN-Title.mp3 with the same title.")
    generation = index_first_versions(pairs, options.work).generation()
    ids = {Path(track.path).stem: track.id for track in generation.tracks}
    board = Scoreboard(generation, options.method)
    for number, (title, (_, other)) in list(enumerate(pairs.items()))[HALVES[options.half]]:
        samples, rng = read_clip(other), np.random.default_rng(number)
        for length_s in _CLIPS_S * options.clips:
            first = round(rng.uniform(0.1, 0.9) * max(0, len(samples) - length_s * RATE_HZ))
            note = voice_note(samples[first : first + length_s * RATE_HZ], RATE_HZ)
            board.ask(f"{length_s} s", read_clip(io.BytesIO(note)), ids[title])
        board.ask("whole", samples, ids[title])
    board.show()


if __name__ == "__main__":
    main()
