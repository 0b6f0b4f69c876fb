"""Song titles."""

import re

_VERSION_NOTE = re.compile(r"(?<=\S)(\s*[(\[]|\s+[-–—]\s|\s+f(ea)?t\.\s).*", re.IGNORECASE | re.DOTALL)


def without_version_note(title: str) -> str:
    """The title up to its first note on the version or on a guest artist. It is empty only if the title is.

    "Help (Live)", "Help [Club Mix]", "Help - 2011 Remaster" and "Help feat. Mira" all give "Help". A bracket that opens
    the title is part of it, as in "(Don't) Stop".
    """
    return _VERSION_NOTE.sub("", title)


def is_same_piece(one: str, other: str) -> bool:
    """Whether two titles are equal, apart from their case and a note such as "(Live)"."""
    return without_version_note(one).casefold() == without_version_note(other).casefold()
