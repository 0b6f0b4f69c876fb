"""/cancel: a person stops their own work. An admin with none of their own stops indexing, whoever began it."""

from bot.chat.registry import Command
from bot.chat.request import Request


async def cancel(request: Request) -> None:
    sender, in_hand = request.sender, list(request.services.in_hand)
    own = [other for other in in_hand if (other.sender.person, other.sender.chat) == (sender.person, sender.chat)]
    stopped = sum(other.stop("stopped.cancelled") for other in own) + request.was_awaiting_file
    if not stopped and sender.is_admin:
        stopped += sum(other.stop("stopped.cancelled") for other in in_hand if other.inputs.command == "reindex")
        stopped += request.services.upkeep.cancel_update()
    await request.reply.text(request.say("cancel.done" if stopped else "cancel.nothing"))


HANDLERS = [Command("cancel", cancel, order=80)]
