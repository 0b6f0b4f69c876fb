"""What a shard records of a file besides its prints. It is light to import, for workers that only read tags."""

from pathlib import Path
from typing import Any

from hashprint.audio.decode import FileFacts, skim
from index.collection.naming import names_in_tags
from index.store.part import checksum_file

_LONGEST_SHEET = 1 << 17
_MOST_CHAPTERS = 1000
_LONGEST_NAME = 1200


def describe(facts: FileFacts) -> dict[str, Any]:
    """The fields of a `StoredTrack` that come from the tags, and the audio's digest."""
    chapters = facts.chapters[:_MOST_CHAPTERS]
    return names_in_tags(facts.raw_tags)._asdict() | {
        "audio_digest": facts.audio_digest,
        "cue_sheet": facts.raw_tags.get("cuesheet", "")[:_LONGEST_SHEET],
        "chapters": [[start_s, title[:_LONGEST_NAME], artist[:_LONGEST_NAME]] for start_s, title, artist in chapters],
    }


def skim_file(path: Path) -> dict[str, Any]:
    """Those fields and the file's digest, without decoding."""
    return {"digest": checksum_file(path)} | describe(skim(path))
