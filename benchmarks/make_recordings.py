"""Writes simulated voice notes of any music, and OUT/recordings.csv, which names each one's true track.

    python benchmarks/make_recordings.py MUSIC OUT [--other OTHER | --unknown-every N] [--clips 100] [--seed 0]
                                         [--condition NAME] [--room FILE] [--microphone FILE] [--crowd FILE]

The library is MUSIC itself, and the `unknown` clips are cut from OTHER. With --unknown-every, every Nth track of MUSIC
gives the `unknown` clips, and the rest are copied to OUT/library, which is then the folder to index. The same files and
seed give the same sound, and fewer clips are the first of more.
"""

import argparse
import os
import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from acoustics import Acoustics, add_acoustics_options, read_acoustics
from clip_folder import ClipFolder, Truth, music_files, run_maker
from search import positive

from hashprint.arrays import Samples
from hashprint.audio.decode import FileFacts, read, stream
from hashprint.errors import AudioError, UsageError
from hashprint.simulate import degrade
from hashprint.simulate.conditions import RATE_HZ
from hashprint.simulate.no_music import NO_MUSIC, SOUND_OF_NO_MUSIC
from index.evaluation.trials import cut_audible
from index.results import IndexedTrack

# A condition's place here seeds its clips, so a new one goes at the end.
CONDITIONS = ("clean", "near", "room", "short", "buried", "tempo", "speed", "edit", "unknown", "no-music", "1s", "2s")

_CLIP_S = 10
_SHORT_CLIPS_S = {"short": 3, "2s": 2, "1s": 1.05}  # the search refuses anything under a second
_CLOSE_BY = ("near", "buried", "edit", "1s", "2s")  # the other conditions are heard across the room
_SOURCE_S = 15.0  # enough for the fastest tempo, and for the echoes of what came just before the clip
_CROWD_SNR_DB = (0, 10)
_VOICES_SNR_DB = (-16, -8)
_TEMPO_CHANGE = (0.02, 0.10)
_SPEED_CHANGE = (0.02, 0.08)
_EDIT_SPEEDS = ((0.7, 0.88), (1.16, 1.4))


def record(condition: str, music: Samples, acoustics: Acoustics, rng: np.random.Generator) -> Samples:
    """The clip that a phone would record of the music's last seconds, before the codec."""
    length = round(_SHORT_CLIPS_S.get(condition, _CLIP_S) * RATE_HZ)
    if condition == "clean":
        return music[-length:]
    if condition == "tempo":
        music = degrade.change_tempo(music, RATE_HZ, 1 + rng.choice([-1, 1]) * rng.uniform(*_TEMPO_CHANGE))
    if condition == "speed":
        music = degrade.change_speed(music, 1 + rng.choice([-1, 1]) * rng.uniform(*_SPEED_CHANGE))
    if condition == "edit":
        music = degrade.change_speed(music, rng.uniform(*_EDIT_SPEEDS[rng.integers(2)]))
    if condition not in _CLOSE_BY:
        music = acoustics.through_room(music, rng)
    if condition == "buried":
        noise, snr_db = degrade.babble(length, RATE_HZ, rng, voices=2), rng.uniform(*_VOICES_SNR_DB)
    else:
        noise, snr_db = acoustics.crowd_noise(length, rng), rng.uniform(*_CROWD_SNR_DB)
    return acoustics.through_microphone(degrade.add_noise(music[-length:], noise, snr_db))


def without_music(number: int, acoustics: Acoustics, rng: np.random.Generator) -> tuple[Samples, str]:
    """A clip and its `sound` column: each of `NO_MUSIC`, a crowd and silence in turn."""
    length, names = _CLIP_S * RATE_HZ, [*NO_MUSIC, "crowd", "silence"]
    name = names[number % len(names)]
    if name == "silence":
        return np.zeros(length, np.float32), "noise"
    sound = acoustics.crowd_noise(length, rng) if name == "crowd" else NO_MUSIC[name](length, RATE_HZ, rng)
    return acoustics.through_microphone(sound), SOUND_OF_NO_MUSIC.get(name, "noise")


def list_tracks(folder: Path) -> list[IndexedTrack]:
    """The folder's readable files that are long enough for a clip, in the order of their paths."""
    tracks = list[IndexedTrack]()
    for path in music_files(folder):
        try:
            read(path, RATE_HZ, limit_s=0.1, facts=(facts := FileFacts()))
            duration_s = facts.claimed_s or sum(map(len, stream(path, RATE_HZ))) / RATE_HZ
        except AudioError as error:
            print(f"Left out {path}: {error}", file=sys.stderr)
            continue
        if duration_s >= _SOURCE_S:
            tracks.append(IndexedTrack(len(tracks), str(path), "", "", "", duration_s))
    return tracks


def excerpts(tracks: Sequence[IndexedTrack], rng: np.random.Generator) -> Iterator[tuple[IndexedTrack, Samples]]:
    """Audible excerpts without end. Every track gives one before any gives a second."""
    while True:
        is_empty = True
        for track in (tracks[place] for place in rng.permutation(len(tracks))):
            if cut := cut_audible(track, _SOURCE_S, rng):
                is_empty = False
                yield track, cut[1]
        if is_empty:
            raise UsageError(f"A folder has no track with {_SOURCE_S} s of sound. Give one with longer music.")


def name_in_table(track: IndexedTrack, tracks: Sequence[IndexedTrack], music: Path) -> str:
    """The track's path within the folder, or its whole path if another track's ends the same way."""
    name = Path(track.path).relative_to(music).as_posix()
    return name if sum(other.path.endswith(f"/{name}") for other in tracks) == 1 else track.path


def make(options: argparse.Namespace) -> None:
    music, out = (Path(os.path.abspath(path)) for path in (options.music, options.out))  # noqa: PTH100 - keeps links
    if out.resolve().is_relative_to(music.resolve()):
        raise UsageError(f"The clips would be indexed as music. Choose a folder outside {music}.")
    folder, acoustics = ClipFolder(out), read_acoustics(options)
    known, unknown = list_tracks(music), list_tracks(options.other) if options.other else []
    if every := options.unknown_every:
        unknown = known[every - 1 :: every]
        del known[every - 1 :: every]
        copies = (folder.add_track(os.path.relpath(track.path, music), Path(track.path)) for track in known)
        known = [replace(track, path=str(copy)) for track, copy in zip(known, copies, strict=True)]
        music = folder.library
    for condition in dict.fromkeys(options.condition or CONDITIONS):
        if condition == "unknown" and not (options.other or every):
            continue
        rng = np.random.default_rng([options.seed, CONDITIONS.index(condition)])
        sources = excerpts(unknown if condition == "unknown" else known, rng)
        for number in range(options.clips):
            if condition == "no-music":
                clip, sound = without_music(number, acoustics, rng)
                truth = Truth("", condition, "", sound)
            else:
                track, source = next(sources)
                clip, truth = record(condition, source, acoustics, rng), Truth("", condition, "", "music")
                if condition != "unknown":
                    truth = truth._replace(track=name_in_table(track, known, music), kind="recording")
            folder.add_voice_note(clip, RATE_HZ, truth)
    folder.write_table()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("music", type=Path, metavar="MUSIC")
    parser.add_argument("out", type=Path, metavar="OUT")
    unknown = parser.add_mutually_exclusive_group()
    unknown.add_argument("--other", type=Path, help="music that is not in MUSIC, for the unknown clips")
    unknown.add_argument("--unknown-every", type=positive, metavar="N", help="keep every Nth track out of the library")
    parser.add_argument("--clips", type=positive, default=100, help="for each condition")
    parser.add_argument("--condition", action="append", choices=CONDITIONS, default=[], help="only this; repeatable")
    add_acoustics_options(parser)
    run_maker(parser, make)


if __name__ == "__main__":
    main()
