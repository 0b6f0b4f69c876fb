"""`hashprint duplicates`"""

from typing import TYPE_CHECKING, Any

from bot.cli.opening import open_library
from bot.cli.options import ConfigOption, DataOption, JsonOption
from bot.cli.terminal import counted, say, say_json
from bot.render.exports import track_json
from hashprint.util.text import one_line
from hashprint.util.timefmt import clock

if TYPE_CHECKING:
    from index.duplicates.groups import Copy


def command(data: DataOption = None, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """List files that hold the same recording.

    They may share all of it or a part. Nothing is changed.

    \b
    Example:
      hashprint duplicates --json
    """
    from index.duplicates.groups import find_duplicates

    generation = open_library(data, config).generation()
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
    return track_json(copy.track) | {
        "path": copy.path,  # an exact copy shares its track with another file
        "duration_s": round(copy.track.duration_s, 1),
        "shared_s": round(copy.shared_s, 1),
        "whole": copy.is_whole,
    }
