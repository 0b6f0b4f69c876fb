"""What the number of files costs an update, at 1,000 and at 10,000: nothing changed, and one album added.
Before that, what retagging every file costs beside the first indexing.

    python benchmarks/updates.py [--retag-only]

The collection is made of 3 s cuts of composed music, since an update only looks at the names, sizes and times of the
files and shards that it keeps. The album is 12 composed tracks of four minutes, as MP3. The retagged collection
is three such albums.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import soundfile

from hashprint.audio.encode import Encoding, encode
from hashprint.simulate.songs import compose

FILE_COUNTS = (1_000, 10_000)
ALBUM_TRACKS = 12
RETAGGED_ALBUMS = 3
CUT_RATE_HZ = 11_025


def write_cuts(music: Path, numbers: range) -> None:
    songs = [compose(seed, 120, CUT_RATE_HZ) for seed in range(10)]
    for number in numbers:
        album = music / f"artist {number // 120}" / f"album {number // ALBUM_TRACKS}"
        album.mkdir(parents=True, exist_ok=True)
        first = number // 10 * 1_000
        soundfile.write(album / f"{number}.wav", songs[number % 10][first : first + 3 * CUT_RATE_HZ], CUT_RATE_HZ)


def write_album(folder: Path) -> None:
    folder.mkdir()
    for number in range(ALBUM_TRACKS):
        song = compose(100 + number, 240, 22_050)
        (folder / f"{number}.mp3").write_bytes(encode(song, 22_050, Encoding("mp3", "libmp3lame", 44_100, 128_000)))


def id3_tag(title: str) -> bytes:
    frame = b"TIT2" + (len(title) + 1).to_bytes(4) + b"\0\0\0" + title.encode()
    return b"ID3\3\0\0" + len(frame).to_bytes(4) + frame


def measure_retagging(album: Path, scratch: Path) -> None:
    music, data = scratch / "retagged", ("--data", scratch / "retagged data")
    music.mkdir()
    # Each copy of the album lacks another number of frames, so that no two files have the same audio.
    songs = [path.read_bytes()[: -1000 * (1 + copy)] for copy in range(RETAGGED_ALBUMS) for path in album.iterdir()]
    for number, song in enumerate(songs):
        (music / f"{number}.mp3").write_bytes(song)
    first_s = seconds("index", music, *data)
    for number, song in enumerate(songs):
        (music / f"{number}.mp3").write_bytes(id3_tag(f"Song {number}") + song)
    retagged_s = seconds("index", *data)
    print(f"{len(songs)} files: first run {first_s:.1f} s, all retagged {retagged_s:.1f} s, ", end="")
    print(f"ratio {retagged_s / first_s:.2f}", flush=True)


def seconds(*arguments: Path | str) -> float:
    began = time.monotonic()
    subprocess.run([Path(sys.executable).with_name("hashprint"), *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.monotonic() - began


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        music, album, written = Path(scratch, "music"), Path(scratch, "album"), 0
        write_album(album)
        measure_retagging(album, Path(scratch))
        if "--retag-only" in sys.argv:
            return
        print(
            f"The album alone, into an empty index: {seconds('index', album, '--data', Path(scratch, 'alone')):.1f} s"
        )
        print("Seconds for the whole command:\n files  first run  nothing changed  album added  status")
        for count in FILE_COUNTS:
            write_cuts(music, range(written, count))
            written, data = count, ("--data", Path(scratch, f"data {count}"))
            first_s, unchanged_s = seconds("index", music, *data), seconds("index", *data)
            album.rename(music / "album")
            album_s = seconds("index", *data)
            (music / "album").rename(album)
            print(
                f"{count:6}{first_s:11.1f}{unchanged_s:17.1f}{album_s:13.1f}{seconds('status', *data):8.1f}", flush=True
            )


if __name__ == "__main__":
    main()
