"""/history and /forget."""

from datetime import UTC, datetime

from bot.chat.history import SavedClip
from bot.chat.registry import Command
from bot.chat.request import Request
from bot.render.html import Html, join
from bot.render.wording import track_name

_LINES = 20


async def history(request: Request) -> None:
    lines: dict[tuple[str, int], Html] = {}  # a clip that was asked about again takes one line
    for clip in request.services.history.clips(request.sender):
        if clip.answer and clip.answer.verdict != "none":
            lines.setdefault((clip.file.identity, clip.answer.matches[0].track.id), _line(request, clip))
    heading = request.say("history.heading" if lines else "history.empty")
    await request.reply.text(join([heading, *list(lines.values())[:_LINES]]))


def _line(request: Request, clip: SavedClip) -> Html:
    assert clip.answer
    day, track = datetime.fromtimestamp(clip.time, UTC).date().isoformat(), clip.answer.matches[0].track
    return request.say(f"history.{clip.answer.verdict}", day=day, track=track_name(track))


async def forget(request: Request) -> None:
    is_erased = request.services.history.forget(request.sender.person)
    await request.reply.text(request.say("history.forgotten" if is_erased else "history.not_forgotten"))


HANDLERS = [Command("history", history, order=70, everyday=True), Command("forget", forget, order=71, for_anyone=True)]
