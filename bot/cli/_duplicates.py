"""`hashprint duplicates`"""

from typing import TYPE_CHECKING, Any

from bot.cli._options import DataOption, JsonOption
from bot.cli._terminal import clock, counted, say, say_json
from hashprint._text import one_line

if TYPE_CHECKING:
    from index.duplicates._groups import Copy


def command(data: DataOption = None, as_json: JsonOption = False) -> None:
    """List groups of files that hold the same recording, whole or in part. Nothing is changed.

    Example: hashprint duplicates --json
    """
    from bot._settings import load_settings
    from index._library import Library
    from index.duplicates._groups import find_duplicates

    generation = Library(load_settings(data=data).data).generation()
    groups = find_duplicates(generation)
    for number, group in enumerate(groups, 1):
        if as_json:
            say_json({"files": [_copy_json(copy) for copy in group]})
            continue
        say(f"Group {number}")
        for copy in group:
            shared = "all" if copy.is_whole else clock(copy.shared_s)
            say(f"  {shared:>7} of {clock(copy.track.duration_s):<7}  {one_line(copy.path)}")
    if not as_json:
        say(f"{counted(len(groups), 'group')} of duplicates among {counted(generation.track_count, 'track')}.")


def _copy_json(copy: "Copy") -> dict[str, Any]:
    names = {"path": copy.path, "title": copy.track.title, "artist": copy.track.artist}
    return names | {
        "duration_s": round(copy.track.duration_s, 1),
        "shared_s": round(copy.shared_s, 1),
        "whole": copy.is_whole,
    }
