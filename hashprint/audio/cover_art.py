"""The cover art that a music file carries."""

import io
from pathlib import Path

import av
from av.stream import Disposition
from PIL import Image

from hashprint.audio.ffmpeg import open_container
from hashprint.audio.readers import Window
from hashprint.audio.sniff import openings
from hashprint.errors import AudioError

_LARGEST_PIXELS = 50_000_000


def cover_art(path: Path, side_px: int = 320) -> bytes | None:
    """A JPEG that fits a square of that side. None if the file has no picture that can be read, or is gone."""
    try:
        picture = _embedded_picture(path)
        if picture is None:
            return None
        with Image.open(io.BytesIO(picture), formats=("JPEG", "PNG", "WEBP", "GIF", "BMP")) as image:
            if image.width * image.height > _LARGEST_PIXELS:
                return None
            image.thumbnail((side_px, side_px))
            image.convert("RGB").save(jpeg := io.BytesIO(), "JPEG", quality=85)
    except (AudioError, av.FFmpegError, OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None
    return jpeg.getvalue()


def _embedded_picture(path: Path) -> bytes | None:
    with path.open("rb") as file, open_container(*next(openings(Window(file, 0, file.seek(0, 2))))) as container:
        pictures = [each for each in container.streams.video if each.disposition & Disposition.attached_pic]
        if not pictures:
            return None
        front = max(pictures, key=lambda each: "front" in each.metadata.get("comment", "").lower())
        return bytes(next(container.demux(front)))
