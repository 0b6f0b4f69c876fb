"""Composes a library and clips of it, of every kind, to fit or measure on. It needs no music of yours.

    python benchmarks/composed.py OUT [--seed 0] [--clips 660] [--songs 40]

Writes OUT/library/, the clips, and OUT/recordings.csv. Besides songs, the library has looped techno, held chords,
drones, solo voices and jingles. The accuracy test has the seeds 1 and 2, so fit on another.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

from clip_folder import ClipFolder, Truth, run_maker
from search import positive

from hashprint.audio.encode import FLAC, encode
from hashprint.simulate.no_music import NO_MUSIC
from tests.support.composed import PLAIN_STYLES, RATE_HZ, Clip, ComposedLibrary

_TRACK_S = 40
_TRACKS_OF_EACH_PLAIN_STYLE = 3
_DEFAULT_CLIPS = 660
# Of the default number of clips: how many are of the library's tracks, and how many of unknown ones.
_SONG_CLIPS = {
    "whole": (40, 10),
    "clean": (30, 30),
    "clean-shifted": (40, 5),
    "amid-talk": (6, 0),
    "near": (12, 4),
    "room": (24, 4),
    "short": (24, 4),
    "buried": (20, 2),
    "shifted": (20, 2),
    "edit": (20, 2),
    "performance": (45, 10),
    "close-performance": (50, 5),
    "hum": (45, 10),
}
_PLAIN_CLIPS = {"whole": (3, 0), "clean": (8, 3), "room": (6, 2), "amid-talk": (3, 0)}
_PLAIN_EASIER_DB = {"room": 20}  # these tracks are hard enough without much noise
_NO_MUSIC_CLIPS = 12


def all_clips(music: ComposedLibrary, scale: float) -> Iterator[Clip]:
    for style in ("song", *PLAIN_STYLES):
        for condition, counts in (_SONG_CLIPS if style == "song" else _PLAIN_CLIPS).items():
            easier_db = 0 if style == "song" else _PLAIN_EASIER_DB.get(condition, 0)
            for is_known, count in zip((True, False), counts, strict=True):
                yield from music.clips(
                    condition, round(scale * count), style=style, is_known=is_known, easier_db=easier_db
                )
    for sound in NO_MUSIC:
        yield from music.no_music(sound, round(scale * _NO_MUSIC_CLIPS))


def make(options: argparse.Namespace) -> None:
    music = ComposedLibrary(options.seed, options.songs, _TRACK_S, plain_tracks=_TRACKS_OF_EACH_PLAIN_STYLE)
    folder = ClipFolder(options.out)
    music.write(folder.library)
    for clip in all_clips(music, options.clips / _DEFAULT_CLIPS):
        truth = Truth(clip.track, clip.condition, clip.kind, clip.sound)
        if clip.condition.endswith("whole"):
            folder.add_file(encode(clip.samples, RATE_HZ, FLAC), ".flac", truth)
        else:
            folder.add_voice_note(clip.samples, RATE_HZ, truth)
    folder.write_table()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=Path, metavar="OUT")
    parser.add_argument("--clips", type=positive, default=_DEFAULT_CLIPS, help="about so many in all")
    parser.add_argument("--songs", type=positive, default=40)
    run_maker(parser, make)


if __name__ == "__main__":
    main()
