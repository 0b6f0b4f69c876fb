"""What decoding finds out about a file."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from hashprint.util.text import decode_text


@dataclass
class FileFacts:
    """What a file says of itself, and what decoding it has shown so far."""

    tags: dict[str, str] = field(default_factory=dict)  # keys in lower case
    claimed_s: float | None = None
    decoded_s: float = 0.0  # how far into the file decoding has come
    damaged: bool = False  # cut off, or with holes; holes are filled with silence, so later times stay right


def readable_tags(tags: Mapping[str, str], *, labelled_latin: bool = False) -> dict[str, str]:
    """The tags as valid text. They come as UTF-8 with surrogate escapes, but old taggers wrote a local code page.

    `labelled_latin` is for ID3, where that code page, or even UTF-8, passes for Latin-1.
    """
    return {key.lower(): _readable(value, labelled_latin) for key, value in tags.items() if key.isascii()}


def _readable(text: str, labelled_latin: bool) -> str:
    if any("\udc80" <= char <= "\udcff" for char in text):
        return decode_text(text.encode(errors="surrogateescape"))
    if labelled_latin and text and "\x7f" < max(text) <= "\xff":
        return decode_text(text.encode("latin-1"))
    return text
