"""/histogram"""

from pathlib import Path

from bot.chat._registry import Command
from bot.chat._request import Request
from bot.jobs._job import Job
from bot.replies._html import Html
from bot.replies._texts import Texts
from bot.replies._tools import render_histograms


async def histogram(request: Request) -> None:
    file = request.audio(or_last_clip=True)
    path, run = await request.download(file), request.run_long if file.is_long else request.run
    await request.reply.photo(*await run(count_and_draw, path, request.texts))


def count_and_draw(job: Job, path: Path, texts: Texts) -> tuple[bytes, Html]:
    from bot.plots._histogram import draw_histograms
    from hashprint.tools._histogram import histograms

    counted = histograms(path)
    return draw_histograms(counted, texts.language), render_histograms(counted, texts)


HANDLERS = [Command("histogram", histogram, order=60)]
