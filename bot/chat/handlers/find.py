"""/find, which is also what a plain voice note gets; /hum; and the search by one half of the main engine."""

from dataclasses import replace
from functools import partial

from bot.chat.answers import send_answer
from bot.chat.handlers.segment import segment
from bot.chat.registry import Command
from bot.chat.request import Request
from bot.jobs.tasks.identify import identify


async def find(request: Request, method: str = "auto") -> None:
    file = request.audio()
    path = await request.download(file)
    found = await request.run(identify, path, method, with_cover=request.settings.cover_art)
    file = replace(file, duration_s=found.duration_s)
    if request.uploads and file.is_long and method == "auto" and not request.arguments:
        await segment(request)  # its button would need a second upload
    else:
        await send_answer(request, file, found.answer, picture=found.cover, is_quiet=found.is_quiet)


HANDLERS = [
    Command("find", find, order=10, everyday=True),
    Command("hum", partial(find, method="melody"), order=11, everyday=True),
    Command("hashprint", partial(find, method="hashprint"), order=40),
    Command("landmark", partial(find, method="landmark"), order=40),
]
