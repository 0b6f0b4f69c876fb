"""`hashprint status`"""

import time
from dataclasses import asdict

from bot.cli._options import DataOption, JsonOption
from bot.cli._terminal import counted, say, say_json


def command(data: DataOption = None, as_json: JsonOption = False) -> None:
    """Show what the index holds, and which kernel scans it.

    Example: hashprint status --json
    """
    from bot._settings import load_settings
    from index._library import Library

    library = Library(load_settings(data=data).data)
    status = library.status()
    if as_json:
        say_json({"data": str(library.data)} | asdict(status) | {"hours": round(status.hours, 3)})
        return
    updated = time.strftime("%Y-%m-%d %H:%M", time.localtime(status.updated_at))
    rows = {
        "Tracks": [f"{status.tracks:,} ({status.hours:,.1f} hours)"],
        "Folders": status.folders,
        "Data": [str(library.data)],
        "Index": [f"{status.size_bytes / 1e6:,.1f} MB in {counted(status.shards, 'shard')}"],
        "Updated": [f"{updated} (generation {status.generation})"],
        "Extra prints": [", ".join(status.extra_prints) or "none"],
        "Kernel": [status.kernel],
        "Not indexed": [f"{failure.path}: {failure.reason}" for failure in status.failed],
    }
    for label, values in rows.items():
        for position, value in enumerate(values):
            say(f"{'' if position else label:14}{value}")
