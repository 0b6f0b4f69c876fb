"""Cuts voice notes of talk from recordings of speech, for fitting and measuring what a clip is taken for.

    python benchmarks/talk.py SPEECH OUT [--clips 150] [--seed 0]

SPEECH is a folder of audio files with one speaker each. Every note is made higher or lower and slower or faster, so
that a few speakers stand for more, and every other one is heard in a room. The table is OUT/recordings.csv.
"""

import argparse
import csv
from pathlib import Path

import numpy as np

from hashprint.arrays import Samples
from hashprint.audio.decode import read
from hashprint.simulate import degrade

_RATE_HZ = 16_000


def spoken(speech: Samples, rng: np.random.Generator, *, in_room: bool) -> Samples:
    length = round(rng.uniform(3, 12) * _RATE_HZ)
    first, speed = rng.integers(max(1, len(speech) - length)), rng.uniform(0.8, 1.25)
    samples = degrade.change_speed(speech[first : first + length], speed)
    samples = degrade.change_tempo(samples, _RATE_HZ, rng.uniform(0.7, 1.1) / speed)
    if in_room:
        samples = degrade.reverberate(samples, _RATE_HZ, rng.uniform(0.1, 0.6), rng)
    return degrade.white_noise(samples, rng.uniform(15, 45), rng)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("speech", type=Path, metavar="SPEECH")
    parser.add_argument("out", type=Path, metavar="OUT")
    parser.add_argument("--clips", type=int, default=150)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    speakers = [read(path, _RATE_HZ) for path in sorted(options.speech.iterdir())]
    rng = np.random.default_rng(options.seed)
    options.out.mkdir(parents=True, exist_ok=True)
    with (options.out / "recordings.csv").open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["recording", "track", "condition", "kind", "sound"])
        for number in range(options.clips):
            in_room = bool(number % 2)
            samples = spoken(speakers[rng.integers(len(speakers))], rng, in_room=in_room)
            (options.out / f"{number:03}.oga").write_bytes(degrade.voice_note(samples, _RATE_HZ))
            table.writerow([f"{number:03}.oga", "", "talk-in-room" if in_room else "talk", "", "talk"])


if __name__ == "__main__":
    main()
