"""Names the tunes that real people hum and sing in MIR-QBSH (Jang and his students).

    python benchmarks/qbsh.py CORPUS WORK --half test [--other MUSIC]
    python benchmarks/qbsh.py CORPUS --library DATA

CORPUS holds midiFile/ and waveFile/. Its 48 tunes are played by a plain synthesised band and indexed in WORK, along
with any other music. In a given library, a tune's track is the one whose file name ends in its number, as 00014.mp3.
"""

import argparse
from pathlib import Path

import numpy as np
from midi_tunes import RATE_HZ, arrange, read_tune
from scoreboard import HALVES, Scoreboard

from hashprint.audio.encode import FLAC, encode
from index.engine import ENGINE_METHODS, Engine
from index.search.identify import read_clip

_NUMBER_DIGITS = 5


def index_tunes(corpus: Path, work: Path, others: list[Path]) -> Engine:
    music, library = work / "qbsh" / "music", Engine(work / "qbsh" / "data")
    music.mkdir(parents=True, exist_ok=True)
    for tune in sorted(corpus.glob("midiFile/*.mid")):
        if not (path := music / f"tune-{tune.stem}.flac").exists():
            path.write_bytes(encode(arrange(*read_tune(tune), np.random.default_rng(int(tune.stem))), RATE_HZ, FLAC))
    library.update([music, *others])
    return library


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path, metavar="CORPUS")
    tracks = parser.add_mutually_exclusive_group(required=True)
    tracks.add_argument("work", type=Path, metavar="WORK", nargs="?")
    tracks.add_argument("--library", type=Path, metavar="DATA", help="an index that holds the tunes; it is only read")
    parser.add_argument("--other", type=Path, action="append", default=[], metavar="MUSIC", help="to index in WORK too")
    parser.add_argument("--half", choices=HALVES, default="both", help="tune is the even singers, from 0")
    parser.add_argument("--method", choices=ENGINE_METHODS, default="auto")
    parser.add_argument("--clips", type=int, default=200, help="drawn at random from those singers")
    options = parser.parse_args()
    if not (singers := sorted({path.parent for path in options.corpus.glob("waveFile/*/*/*.wav")})):
        parser.error(f"{options.corpus} holds no waveFile/YEAR/PERSON/NUMBER.wav.")
    library = Engine(options.library) if options.library else index_tunes(options.corpus, options.work, options.other)
    generation = library.generation()
    ids = {Path(track.path).stem[-_NUMBER_DIGITS:]: track.id for track in generation.tracks}
    hums = [path for singer in singers[HALVES[options.half]] for path in sorted(singer.glob("*.wav"))]
    if not (hums := [path for path in hums if path.stem in ids]):
        parser.error("No track's file name ends in the number of a tune.")
    board = Scoreboard(generation, options.method)
    for at in np.random.default_rng(0).permutation(len(hums))[: options.clips]:
        board.ask("people", read_clip(hums[at]), ids[hums[at].stem])
    board.show()


if __name__ == "__main__":
    main()
