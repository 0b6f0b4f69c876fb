"""/compare"""

from pathlib import Path

from bot.chat.registry import Command
from bot.chat.request import Request
from bot.jobs.job import Job
from bot.render.html import Html
from bot.render.texts import Texts
from bot.render.tools import render_comparison


async def compare(request: Request) -> None:
    first, second = [await request.download(file) for file in request.audios(2)]
    await request.reply.text(await request.run(compare_files, first, second, request.texts))


def compare_files(job: Job, first: Path, second: Path, texts: Texts) -> Html:
    from hashprint.tools.compare import compare, load

    return render_comparison(compare(load(first), load(second)), texts)


HANDLERS = [Command("compare", compare, order=62)]
