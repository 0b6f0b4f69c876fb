"""/histogram"""

from pathlib import Path

from bot.chat.registry import Command
from bot.chat.request import Request
from bot.jobs.job import Job
from bot.render.html import Html
from bot.render.texts import Texts
from bot.render.tools import render_histograms


async def histogram(request: Request) -> None:
    file = request.audio()
    path, run = await request.download(file), request.run_long if file.is_long else request.run
    await request.reply.photo(*await run(count_and_draw, path, request.texts))


def count_and_draw(job: Job, path: Path, texts: Texts) -> tuple[bytes, Html]:
    from bot.render.plots.histogram import draw_histograms
    from hashprint.tools.histogram import histograms

    counted = histograms(path)
    return draw_histograms(counted, texts.language), render_histograms(counted, texts)


HANDLERS = [Command("histogram", histogram, order=60)]
