"""/start, /help, /more and /id."""

from bot.chat.history import RECENT_MINUTES
from bot.chat.registry import Command
from bot.chat.request import Request
from bot.render.html import Html, join


async def start(request: Request) -> None:
    paragraphs = [request.say("help.welcome"), _elsewhere(request), request.say("help.more")]
    if not request.settings.admins:
        paragraphs.append(request.say("help.first_run"))
    await request.reply.text(join(paragraphs, "\n\n"))


async def help_(request: Request) -> None:
    privacy = request.say("help.privacy", days=request.settings.history_days)
    paragraphs = [request.say("help.welcome"), _commands(request, everyday=True), _how(request), _elsewhere(request)]
    await request.reply.text(join([*paragraphs, privacy], "\n\n"))


async def more(request: Request) -> None:
    await request.reply.text(join([_commands(request, everyday=False), _how(request)], "\n\n"))


def _commands(request: Request, *, everyday: bool) -> Html:
    return join(
        request.say("help.command", name=command.name, description=request.say(f"menu.{command.name}"))
        for command in request.services.registry.commands_for(admin=request.sender.is_admin)
        if command.everyday == everyday
    )


def _elsewhere(request: Request) -> Html:
    bot = request.services.bot
    return request.say("help.guest" if bot.bot.supports_guest_queries else "help.groups", bot=bot.username)


def _how(request: Request) -> Html:
    return request.say("help.how", minutes=RECENT_MINUTES)


async def id_(request: Request) -> None:
    sender = request.sender
    lines = [request.say("id.person", person=sender.person) if sender.person > 0 else request.say("id.anonymous")]
    if not sender.is_private:
        lines.append(request.say("id.chat", chat=sender.chat))
    elif not request.settings.admins:
        lines.append(request.say("id.become_admin", person=sender.person))
    await request.reply.text(join(lines))


HANDLERS = [
    Command("id", id_, order=85, for_anyone=True),
    Command("help", help_, order=86, everyday=True),
    Command("more", more, order=86, everyday=True),
    Command("start", start, order=87),
]
