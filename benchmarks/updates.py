"""What the number of files costs an update, at 1,000 and at 10,000: nothing changed, and one album added.

    python benchmarks/updates.py

The collection is made of 3 s cuts of composed music, since an update only looks at the names, sizes and times of the
files and shards that it keeps. The album is 12 composed tracks of four minutes, as MP3.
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


def seconds(*arguments: Path | str) -> float:
    began = time.monotonic()
    subprocess.run([Path(sys.executable).with_name("hashprint"), *arguments], check=True, stdout=subprocess.DEVNULL)
    return time.monotonic() - began


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        music, album, written = Path(scratch, "music"), Path(scratch, "album"), 0
        write_album(album)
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
