"""Getting the temporary folder ready for the files that people send."""

import logging
import os
import tempfile
from pathlib import Path

from bot.logs import log
from bot.settings import Settings
from hashprint.util.scratch import no_scratch_room, remove_abandoned
from index.workers.limits import allow_open_files

_WEB_DESCRIPTORS = 1000  # its connections, and two for each upload


def prepare_scratch(settings: Settings) -> None:
    """Removes what a crash left, and warns if the owner's TMPDIR cannot be used."""
    remove_abandoned()
    allow_open_files(2 * settings.queue_length + _WEB_DESCRIPTORS)  # a queue each for the chat and the web
    try:
        used = tempfile.gettempdir()
    except OSError as error:
        raise no_scratch_room(error) from None
    if (wanted := os.environ.get("TMPDIR")) and Path(wanted).resolve() != Path(used).resolve():
        advice = f"temporary files go to {used} instead; mend TMPDIR, and restart"
        log(logging.WARNING, "TMPDIR is full, missing or read-only", folder=wanted, advice=advice)
