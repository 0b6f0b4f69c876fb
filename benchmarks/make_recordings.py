"""Writes simulated voice notes of a music folder, and OUT/recordings.csv, which names each one's true track.

    python benchmarks/make_recordings.py MUSIC OUT [--other OTHER] [--clips 100] [--seed 0]
                                         [--room FILE] [--microphone FILE] [--crowd FILE]

OTHER holds music that is not in the library; without it there are no `unknown` clips. The room, the microphone and the
crowd are synthesised, unless you give recordings of them. `hashprint evaluate --recordings`, search.py, rivals.py and
the scripts in fit/ read the table. The same files and seed give the same sound, and fewer clips are the first of more.
"""

import argparse
import csv
import os
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.signal import fftconvolve
from search import positive

from hashprint.arrays import Samples
from hashprint.audio.decode import FileFacts, read, stream
from hashprint.errors import AudioError, HashprintError, UsageError
from hashprint.simulate import degrade
from hashprint.simulate.conditions import RATE_HZ
from index.collection.folder import list_music, why_no_music
from index.evaluation.trials import cut_audible
from index.results import IndexedTrack

CONDITIONS = ("clean", "near", "room", "short", "buried", "tempo", "speed", "edit", "unknown", "no-music")

_CLIP_S, _SHORT_CLIP_S = 10, 3
_SOURCE_S = 15.0  # enough for the fastest tempo, and for the echoes of what came just before the clip
_CROWD_SNR_DB = (0, 10)
_VOICES_SNR_DB = (-16, -8)
_TEMPO_CHANGE = (0.02, 0.10)
_SPEED_CHANGE = (0.02, 0.08)
_EDIT_SPEEDS = ((0.7, 0.88), (1.16, 1.4))
_RT60_S = 0.6
_MICROPHONE_CUTOFF_HZ = 200


@dataclass(frozen=True)
class Acoustics:
    """Two impulse responses and a recording, at RATE_HZ. What is None is synthesised."""

    room: Samples | None
    microphone: Samples | None
    crowd: Samples | None

    def through_room(self, sound: Samples, rng: np.random.Generator) -> Samples:
        return degrade.reverberate(sound, RATE_HZ, _RT60_S, rng) if self.room is None else convolve(sound, self.room)

    def through_microphone(self, sound: Samples) -> Samples:
        if self.microphone is None:
            return degrade.high_pass(sound, RATE_HZ, _MICROPHONE_CUTOFF_HZ)
        return convolve(sound, self.microphone)

    def crowd_noise(self, length: int, rng: np.random.Generator) -> Samples:
        if self.crowd is None:
            return degrade.babble(length, RATE_HZ, rng)
        return self.crowd.take(rng.integers(len(self.crowd)) + np.arange(length), mode="wrap")


def convolve(sound: Samples, response: Samples) -> Samples:
    """The sound through an impulse response, at the same length and without the delay before the response's peak."""
    return fftconvolve(sound, response)[np.abs(response).argmax() :][: len(sound)].astype(np.float32)


def record(condition: str, music: Samples, acoustics: Acoustics, rng: np.random.Generator) -> Samples:
    """The clip that a phone would record of the music's last seconds, before the codec."""
    length = (_SHORT_CLIP_S if condition == "short" else _CLIP_S) * RATE_HZ
    if condition == "clean":
        return music[-length:]
    if condition == "tempo":
        music = degrade.change_tempo(music, RATE_HZ, 1 + rng.choice([-1, 1]) * rng.uniform(*_TEMPO_CHANGE))
    if condition == "speed":
        music = degrade.change_speed(music, 1 + rng.choice([-1, 1]) * rng.uniform(*_SPEED_CHANGE))
    if condition == "edit":
        music = degrade.change_speed(music, rng.uniform(*_EDIT_SPEEDS[rng.integers(2)]))
    if condition not in ("near", "buried", "edit"):
        music = acoustics.through_room(music, rng)
    if condition == "buried":
        noise, snr_db = degrade.babble(length, RATE_HZ, rng, voices=2), rng.uniform(*_VOICES_SNR_DB)
    else:
        noise, snr_db = acoustics.crowd_noise(length, rng), rng.uniform(*_CROWD_SNR_DB)
    return acoustics.through_microphone(degrade.add_noise(music[-length:], noise, snr_db))


def without_music(number: int, acoustics: Acoustics, rng: np.random.Generator) -> Samples:
    """One voice, a crowd, hiss, silence, a metronome or steady clapping, in turn."""
    length = _CLIP_S * RATE_HZ
    since_beat_s = np.arange(length, dtype=np.float32) / RATE_HZ % rng.uniform(0.35, 1)
    sounds = (
        degrade.babble(length, RATE_HZ, rng, voices=1),
        acoustics.crowd_noise(length, rng),
        rng.standard_normal(length, np.float32),
        np.zeros(length, np.float32),
        np.sin(rng.uniform(3000, 15_000) * since_beat_s) * np.exp(-60 * since_beat_s),
        rng.standard_normal(length, np.float32) * np.exp(-50 * since_beat_s),
    )
    return acoustics.through_microphone(sounds[number % len(sounds)])


def list_tracks(folder: Path) -> list[IndexedTrack]:
    """The folder's readable files that are long enough for a clip, in the order of their paths."""
    paths, tracks = sorted(row.path for row in list_music(str(folder)).files), list[IndexedTrack]()
    if not paths:
        raise UsageError(why_no_music(str(folder)))
    for path in paths:
        try:
            read(Path(path), RATE_HZ, limit_s=0.1, facts=(facts := FileFacts()))
            duration_s = facts.claimed_s or sum(map(len, stream(Path(path), RATE_HZ))) / RATE_HZ
        except AudioError as error:
            print(f"Left out {path}: {error}", file=sys.stderr)
            continue
        if duration_s >= _SOURCE_S:
            tracks.append(IndexedTrack(len(tracks), path, "", "", "", duration_s))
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


def read_sound(path: Path | None) -> Samples | None:
    if path is None:
        return None
    if not (sound := read(path, RATE_HZ)).any():
        raise UsageError(f"{path} is silent. Give another recording.")
    return sound


def run(options: argparse.Namespace) -> None:
    music, table = Path(os.path.abspath(options.music)), options.out / "recordings.csv"  # noqa: PTH100 - keeps links
    if options.out.resolve().is_relative_to(music.resolve()):
        raise UsageError(f"The clips would be indexed as music. Choose a folder outside {music}.")
    if table.exists():
        raise UsageError(f"{table} exists already. Name another folder.")
    acoustics = Acoustics(*map(read_sound, (options.room, options.microphone, options.crowd)))
    known, unknown = list_tracks(music), list_tracks(options.other) if options.other else []
    rows = []
    for place, condition in enumerate(CONDITIONS):
        if condition == "unknown" and not options.other:
            continue
        rng = np.random.default_rng([options.seed, place])
        sources = excerpts(unknown if condition == "unknown" else known, rng)
        (options.out / condition).mkdir(parents=True, exist_ok=True)
        for number in range(max(options.clips // 5, 1) if condition == "no-music" else options.clips):
            if condition == "no-music":
                clip, truth = without_music(number, acoustics, rng), ""
            else:
                track, source = next(sources)
                clip = record(condition, source, acoustics, rng)
                truth = "" if condition == "unknown" else name_in_table(track, known, music)
            rows.append((f"{condition}/{number:03}.oga", truth, condition))
            (options.out / rows[-1][0]).write_bytes(degrade.voice_note(clip, RATE_HZ))
    with table.open("w", encoding="utf-8", errors="replace", newline="") as file:
        csv.writer(file).writerows([("recording", "track", "condition"), *rows])
    print(f"{len(rows)} recordings are listed in {table}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("music", type=Path, metavar="MUSIC", help="the folder that you index")
    parser.add_argument("out", type=Path, metavar="OUT")
    parser.add_argument("--other", type=Path, help="music that is not in MUSIC, for the unknown clips")
    parser.add_argument("--clips", type=positive, default=100, help="for each condition; no-music gets a fifth")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--room", type=Path, metavar="FILE", help="a room's impulse response")
    parser.add_argument("--microphone", type=Path, metavar="FILE", help="a microphone's impulse response")
    parser.add_argument("--crowd", type=Path, metavar="FILE", help="a recording of background noise")
    options = parser.parse_args()
    if options.seed < 0:
        parser.error("the seed must be 0 or more")
    try:
        run(options)
    except (HashprintError, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
