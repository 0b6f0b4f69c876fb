"""Writes a library of the tunes of MIR-QBSH (Jang and his students), and voice notes of the people who hum them.

    python benchmarks/qbsh.py CORPUS OUT --half test [--other MUSIC]

CORPUS holds midiFile/ and waveFile/. The hums are real, but the 48 tunes in OUT/library are played by a plain
synthesised band.
"""

import argparse
from pathlib import Path

import numpy as np
from clip_folder import HALVES, ClipFolder, Truth, run_maker
from midi_tunes import RATE_HZ, arrange, read_tune
from search import positive

from hashprint.audio.decode import read
from hashprint.audio.encode import FLAC, encode
from hashprint.errors import UsageError


def singers_in(corpus: Path) -> list[Path]:
    """Each singer's folder, in order."""
    return sorted(path for path in corpus.glob("waveFile/*/*") if path.is_dir())


def make(options: argparse.Namespace) -> None:
    tunes = {path.stem: path for path in sorted(options.corpus.glob("midiFile/*.mid"))[: options.songs]}
    singers = singers_in(options.corpus)[HALVES[options.half]]
    if not (hums := [path for singer in singers for path in sorted(singer.glob("*.wav")) if path.stem in tunes]):
        raise UsageError(f"{options.corpus} holds no midiFile/NUMBER.mid with a waveFile/YEAR/PERSON/NUMBER.wav.")
    folder = ClipFolder(options.out)
    for music in options.other:
        folder.add_tracks_of(music)
    for number, tune in tunes.items():
        played = arrange(*read_tune(tune), np.random.default_rng(int(number)))
        folder.add_track(f"tune-{number}.flac", encode(played, RATE_HZ, FLAC))
    for place in np.random.default_rng(options.seed).permutation(len(hums))[: options.clips]:
        truth = Truth(f"tune-{hums[place].stem}.flac", "people", "melody", "hum")
        folder.add_voice_note(read(hums[place], RATE_HZ), RATE_HZ, truth)
    folder.write_table()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path, metavar="CORPUS")
    parser.add_argument("out", type=Path, metavar="OUT")
    parser.add_argument("--other", type=Path, action="append", default=[], metavar="MUSIC", help="more for the library")
    parser.add_argument("--half", choices=HALVES, default="test", help="tune is the even singers by folder, from 0")
    parser.add_argument("--clips", type=positive, default=200, help="drawn at random from those singers")
    parser.add_argument("--songs", type=positive, help="use only the first so many tunes, for a quick run")
    run_maker(parser, make)


if __name__ == "__main__":
    main()
