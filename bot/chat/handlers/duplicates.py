"""/duplicates: the admin's list of files that hold the same recording."""

from typing import TYPE_CHECKING

from bot.chat.registry import Command
from bot.chat.request import Request
from bot.jobs.job import Job
from bot.render.exports import csv_line
from bot.render.html import Html, join
from bot.render.texts import Texts
from bot.render.wording import track_name
from hashprint.errors import CancelledError
from hashprint.util.timefmt import clock

if TYPE_CHECKING:
    from index.duplicates.groups import Copy

_GROUPS_SHOWN = 20
_COPIES_SHOWN = 10


async def duplicates(request: Request) -> None:
    text, table = await request.run_indexing(_report, request.texts, with_paths=request.sender.may_see_paths)
    await request.reply.text(text)
    if table:
        await request.reply.document(table.encode("utf-8-sig", "replace"), "duplicates.csv")


def _report(job: Job, texts: Texts, *, with_paths: bool) -> tuple[Html, str]:
    from index.duplicates.groups import find_duplicates

    def progress(fraction: float) -> None:
        if job.cancel.is_set():
            raise CancelledError("The comparison was stopped.")
        job.progress("duplicates.comparing", fraction)

    def name(copy: "Copy") -> str:
        return copy.path if with_paths else track_name(copy.track)

    generation = job.library.generation()
    groups = find_duplicates(generation, progress)
    if not groups:
        return texts.say("duplicates.nothing", tracks=generation.track_count), ""
    lines, rows = (
        [texts.say("duplicates.heading", count=len(groups))],
        [csv_line(["group", "file", "duration_s", "shared_s"])],
    )
    for number, group in enumerate(groups, 1):
        rows += [csv_line([number, name(copy), round(copy.track.duration_s), round(copy.shared_s)]) for copy in group]
        if number <= _GROUPS_SHOWN:
            lines += [Html(), texts.say("duplicates.group", number=number)]
            lines += [_line(copy, name(copy), texts) for copy in group[:_COPIES_SHOWN]]
    if left_out := sum(map(len, groups)) - sum(len(group[:_COPIES_SHOWN]) for group in groups[:_GROUPS_SHOWN]):
        lines.append(texts.say("duplicates.more", count=left_out))
    return join(lines), "".join(rows)


def _line(copy: "Copy", name: str, texts: Texts) -> Html:
    key = "duplicates.whole" if copy.is_whole else "duplicates.part"
    return texts.say(key, name=name, duration=clock(copy.track.duration_s), shared=clock(copy.shared_s))


HANDLERS = [Command("duplicates", duplicates, order=92, admin=True)]
