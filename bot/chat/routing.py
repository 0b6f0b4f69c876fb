"""Which handler an update is for, and with what. An update that gets no route gets silence."""

import difflib
from dataclasses import replace
from datetime import timedelta

from telegram import CallbackQuery, Message, Update
from telegram.ext import filters

from bot.chat.attachment import Attachment, attachment_of
from bot.chat.history import Inputs
from bot.chat.parsing import TypedCommand, parse_command, parse_press
from bot.chat.registry import Command, Offer
from bot.chat.reply import Reply
from bot.chat.request import Handle, Request
from bot.chat.sender import Sender, sender_of
from bot.chat.services import Services
from bot.render.texts import Refusal

Route = tuple[Handle, Request]
_EDIT_WINDOW = timedelta(minutes=10)


def route_message(update: Update, services: Services[Request]) -> Route | None:
    message = update.message or update.edited_message
    if message is None or filters.StatusUpdate.ALL.check_update(update):
        return None
    typed = parse_command(message.text or message.caption or "")
    if message.forward_origin and (attachment_of(message) or message.is_automatic_forward):
        typed = None  # the caption is someone else's
    if typed and typed.bot_name not in (None, services.bot.username.lower()):
        return None
    if update.edited_message and not (typed and (message.edit_date or message.date) - message.date <= _EDIT_WINDOW):
        return None  # only a command that was just corrected asks for anything new
    sender = sender_of(message.from_user, message.sender_chat, message.chat, services.settings)
    chosen = _choose_for_command(typed, message, sender, services) if typed else _choose(message, sender, services)
    if chosen is None:
        return None
    command, inputs = chosen
    request = Request(services, sender, Reply(services.bot, services.limiter, message), inputs, message=message)
    if command.name in services.registry.commands:  # a hint leaves a command waiting for its file
        request.was_awaiting_file = services.history.stop_awaiting(sender)
    if not sender.is_allowed and not command.for_anyone:
        return _refuse("access.private", person=sender.person), request
    if command.admin and not sender.is_admin:
        return _refuse("access.admins_only" if services.settings.admins else "access.no_admins"), request
    return command.handle, request


def route_press(query: CallbackQuery, services: Services[Request]) -> Route | Refusal:
    """The route for a button press, or a refusal, which is shown only to the person who pressed."""
    pressed = parse_press(query.data)
    if query.message is None or pressed is None or pressed[0] not in services.registry.buttons:
        return Refusal("press.expired")
    button = services.registry.buttons[pressed[0]]
    sender = sender_of(query.from_user, None, query.message.chat, services.settings)
    if not sender.is_allowed or (button.admin and not sender.is_admin):
        return Refusal("press.not_allowed")
    clip = services.history.clip(pressed[1], sender.chat)
    if clip is None or clip.answer is None or not button.offered(Offer(clip.answer, clip.file, services.settings)):
        return Refusal("press.expired")
    inputs = Inputs(button.name, files=(clip.file,))
    if any(_is_same_work(other, sender, inputs) for other in services.active_requests):
        return Refusal("press.in_hand")
    reply = Reply(services.bot, services.limiter, query.message)
    return button.handle, Request(services, sender, reply, inputs, earlier_answer=clip.answer)


def _is_same_work(other: Request, sender: Sender, inputs: Inputs) -> bool:
    """Whether the other request is the same one, as after a second press of a button."""
    is_same = (other.sender, other.inputs.command, other.inputs.files) == (sender, inputs.command, inputs.files)
    return is_same and not other.reply.is_sending


def _choose_for_command(
    typed: TypedCommand, message: Message, sender: Sender, services: Services[Request]
) -> tuple[Command[Request], Inputs] | None:
    if command := services.registry.commands.get(typed.name):
        own = attachment_of(message)
        replied_to = attachment_of(message.reply_to_message) or attachment_of(message.external_reply)
        # An album's caption may be on its last file.
        if own and own.album and not replied_to and (last := services.history.last_clip(sender)):
            replied_to = last if last.album == own.album and last.file_id != own.file_id else None
        return command, _with_files(Inputs(command.name, typed.arguments), command, replied_to, own)
    if not sender.is_private and typed.bot_name is None:
        return None  # it may be another bot's
    names = [command.name for command in services.registry.commands_for(admin=sender.is_admin)]
    nearest = difflib.get_close_matches(typed.name, names, n=1)
    return _only_saying("hint.nearest_command" if nearest else "hint.unknown_command", nearest="".join(nearest))


def _choose(message: Message, sender: Sender, services: Services[Request]) -> tuple[Command[Request], Inputs] | None:
    file = attachment_of(message)
    awaiting = services.history.awaiting(sender)
    if awaiting and (command := services.registry.commands.get(awaiting.command)):
        if file:
            return command, _with_files(awaiting, command, file)
        if command.takes_text_file and sender.is_private and "\n" in (message.text or ""):
            # A list that was pasted after the command, or that Telegram cut in two for its length.
            return command, replace(awaiting, arguments=f"{awaiting.arguments}\n{message.text}".strip())
    if not sender.is_private:
        return None
    if file:
        return services.registry.commands["find"], Inputs("find", files=(file,))
    return _only_saying("hint.text" if message.text else "hint.no_sound")


def _with_files(inputs: Inputs, command: Command[Request], *files: Attachment | None) -> Inputs:
    for file in files:
        if file and file.looks_like_text and command.takes_text_file:
            inputs = replace(inputs, text_file=file)
        elif file:
            inputs = replace(inputs, files=(*inputs.files, file))
    return inputs


def _only_saying(key: str, **values: object) -> tuple[Command[Request], Inputs]:
    return Command("hint", _refuse(key, **values)), Inputs("hint")


def _refuse(key: str, **values: object) -> Handle:
    async def handle(request: Request) -> None:
        raise Refusal(key, **values)

    return handle
