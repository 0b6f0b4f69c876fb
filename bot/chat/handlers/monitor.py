"""/monitor: every play of a library item in a long recording."""

from pathlib import Path

from bot.chat.registry import Button, Command
from bot.chat.request import Request
from bot.jobs.job import Job
from bot.jobs.tasks.listening import listener
from bot.render.exports import PLAY_COLUMNS, csv_line, play_csv
from bot.render.mix import render_plays
from bot.render.texts import Refusal
from index.monitor.play import Play

_LONGEST_HOURS = 12  # others wait for the same worker


async def monitor(request: Request) -> None:
    file = request.audio()
    _check_length(file.duration_s or 0)
    plays, heard_s, is_damaged = await request.run_long(_monitor, await request.download(file))
    await request.reply.text(render_plays(plays, heard_s, is_damaged, request.texts))
    if plays:
        columns = [column for column in PLAY_COLUMNS if column != "path" or request.sender.may_see_paths]
        table = csv_line(columns) + "".join(play_csv(play, columns) for play in plays)
        await request.reply.document(table.encode("utf-8-sig"), "plays.csv")


def _check_length(duration_s: float) -> None:
    if duration_s > _LONGEST_HOURS * 3600 + 1:
        raise Refusal("monitor.too_long", hours=_LONGEST_HOURS)


def _monitor(job: Job, path: Path) -> tuple[list[Play], float, bool]:
    from hashprint.audio.decode import FileFacts
    from index.monitor.monitor import monitor

    def progress(heard_s: float, total_s: float | None) -> None:
        _check_length(max(heard_s, total_s or 0))
        tell(heard_s, total_s)

    facts, tell = FileFacts(), listener(job)
    plays = list(monitor(job.library.generation(), path, facts, progress))
    return plays, facts.decoded_s, facts.damaged


HANDLERS = [
    Command("monitor", monitor, order=21),
    Button("monitor", monitor, lambda offer: offer.file.is_long, order=6),
]
