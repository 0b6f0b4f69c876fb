"""`hashprint serve` as a process of its own, talking to the Bot API stand-in."""

import contextlib
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from tests.support.bot_api import TOKEN, BotApi


@contextlib.contextmanager
def serving(api: BotApi, data: Path, scratch: Path, **settings: object) -> Iterator[subprocess.Popen[bytes]]:
    """It runs in `scratch`, with its log in serve.log and its temporary files in tmp. It is killed on leaving."""
    (scratch / "tmp").mkdir(exist_ok=True)
    settings = {"token": TOKEN, "admins": 100, "workers": 1, "log_level": "debug"} | settings | {"api_url": api.url}
    variables = {f"HASHPRINT_{name.upper()}": str(value) for name, value in settings.items()}
    command = [str(Path(sys.executable).with_name("hashprint")), "serve", "--data", str(data)]
    with (scratch / "serve.log").open("ab") as log:
        environment = os.environ | variables | {"TMPDIR": str(scratch / "tmp")}
        process = subprocess.Popen(command, env=environment, cwd=scratch, stdout=log, stderr=log)
    try:
        yield process
    finally:
        process.kill()
        process.wait()
