"""/similar, and the same as a button under a match."""

from pathlib import Path

from bot.chat.handlers.methods import ensure_prints
from bot.chat.registry import Button, Command
from bot.chat.request import Request
from bot.jobs.tasks.prints import find_similar
from index.results import RankedMatch


async def similar(request: Request) -> None:
    subject: Path | RankedMatch
    if request.earlier_answer:
        subject = request.earlier_answer.matches[0]
    else:
        subject = await request.download(request.audio())
    await ensure_prints(request, ["timbre"])
    await request.reply.text(await request.run(find_similar, subject, request.texts))


HANDLERS = [
    Command("similar", similar, order=30),
    Button("similar", similar, lambda offer: offer.answer.verdict == "match", order=30),
]
