"""Which handler an update is for, and with what. An update that gets no route gets silence."""

import difflib
import logging
import re
from dataclasses import replace
from datetime import timedelta

from telegram import CallbackQuery, Chat, MaybeInaccessibleMessage, Message, Update, User
from telegram.ext import filters

from bot.chat.attachment import Attachment, attachment_of
from bot.chat.guest_reply import GuestReply
from bot.chat.history import Inputs
from bot.chat.parsing import TypedCommand, has_link, is_link, parse_command, parse_press
from bot.chat.registry import Command, Offer
from bot.chat.reply import Reply
from bot.chat.request import Handle, Request
from bot.chat.sender import Sender, guest_of, sender_of
from bot.chat.services import Services
from bot.logs import log
from bot.render.texts import Refusal, Texts

Route = tuple[Handle, Request]
_EDIT_WINDOW = timedelta(minutes=10)


def route_message(update: Update, services: Services[Request]) -> Route | None:
    message = update.message or update.edited_message
    if message and (message.migrate_to_chat_id or message.migrate_from_chat_id):
        _follow_migration(message, services)
    if message is None or filters.StatusUpdate.ALL.check_update(update):
        return None
    typed = parse_command(message.text or message.caption or "")
    if message.forward_origin and (attachment_of(message) or message.is_automatic_forward):
        typed = None  # the caption is someone else's
    if typed and typed.bot_name not in (None, services.bot.username.lower()):
        return None
    if update.edited_message and not (typed and (message.edit_date or message.date) - message.date <= _EDIT_WINDOW):
        return None  # only a command that was just corrected asks for anything new
    sender = _sender(message.from_user, message.sender_chat, message.chat, services)
    chosen = _choose_for_command(typed, message, sender, services) if typed else _choose(message, sender, services)
    if chosen is None:
        return None
    command, inputs = chosen
    request = Request(services, sender, _reply(message, sender, services), inputs, message=message)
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
    sender = _sender(query.from_user, None, query.message.chat, services)
    if not sender.is_allowed or (button.admin and not sender.is_admin):
        return Refusal("press.not_allowed")
    clip = services.history.clip(pressed[1], sender.chat)
    if clip is None or clip.answer is None or not button.offered(Offer(clip.answer, clip.file, services.settings)):
        return Refusal("press.expired")
    inputs = Inputs(button.name, files=(clip.file,))
    if any(_is_same_work(other, sender, inputs) for other in services.active_requests):
        return Refusal("press.in_hand")
    reply = _reply(query.message, sender, services)
    return button.handle, Request(services, sender, reply, inputs, earlier_answer=clip.answer, clip_key=pressed[1])


def route_guest(message: Message, services: Services[Request]) -> Route:
    """The route for a mention in a chat that the bot is not in. Whatever the words, it asks to name the audio."""
    sender = guest_of(message.from_user, message.sender_chat, message.chat, services.settings)
    reply = GuestReply(services.bot, services.limiter, message, _texts(sender, services))
    file = attachment_of(message) or _replied_file(message)
    request = Request(services, sender, reply, Inputs("find", files=(file,) if file else ()), message=message)
    if not sender.is_allowed:
        return _refuse("access.private", person=sender.person), request
    return services.registry.commands["find"].handle if file else _refuse(_hint_for_mention(message)), request


def _follow_migration(message: Message, services: Services[Request]) -> None:
    """Keeps an allowed group allowed under its new id. Telegram announces the change in both chats."""
    former, chat = message.migrate_from_chat_id or message.chat_id, message.migrate_to_chat_id or message.chat_id
    if former in services.settings.allowed_chats:
        services.history.store.add_supergroup(chat, former)
        log(logging.WARNING, "an allowed group has a new id", advice="send /id there, and put that in allowed_chats")


def _sender(user: User | None, on_behalf_of: Chat | None, chat: Chat, services: Services[Request]) -> Sender:
    return sender_of(user, on_behalf_of, chat, services.settings, services.history.store.former_id(chat.id))


def _texts(sender: Sender, services: Services[Request]) -> Texts:
    return Texts.for_person(sender.language_code, services.settings.language)


def _reply(to: MaybeInaccessibleMessage, sender: Sender, services: Services[Request]) -> Reply:
    return Reply(services.bot, services.limiter, to, _texts(sender, services))


def _replied_file(message: Message) -> Attachment | None:
    return attachment_of(message.reply_to_message) or attachment_of(message.external_reply)


def _hint_for_mention(message: Message) -> str:
    return "hint.link" if has_link(message) or has_link(message.reply_to_message) else "hint.mention"


def _is_same_work(other: Request, sender: Sender, inputs: Inputs) -> bool:
    """Whether the other request is the same one, as after a second press of a button."""
    is_same = (other.sender, other.inputs.command, other.inputs.files) == (sender, inputs.command, inputs.files)
    return is_same and not other.reply.is_sending


def _choose_for_command(
    typed: TypedCommand, message: Message, sender: Sender, services: Services[Request]
) -> tuple[Command[Request], Inputs] | None:
    if command := services.registry.commands.get(typed.name):
        own = attachment_of(message)
        replied_to = _replied_file(message)
        if is_link(typed.arguments) and not (own or replied_to):
            return _only_saying("hint.link")
        # An album's caption may be on its last file.
        if own and own.album and not replied_to and (last := services.history.last_clip(sender)):
            replied_to = last if last.album == own.album and last.identity != own.identity else None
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
    words = message.text or message.caption or ""
    is_mentioned = bool(re.search(rf"@{services.bot.username}\b", words, re.IGNORECASE)) and not message.forward_origin
    author = message.reply_to_message.from_user if message.reply_to_message else None
    replies_to_bot = author is not None and author.id == services.bot.id
    if is_mentioned or (sender.is_private and message.text and not replies_to_bot):  # "what is this?"
        file = file or _replied_file(message)
    if file and (sender.is_private or is_mentioned or replies_to_bot):
        return services.registry.commands["find"], Inputs("find", files=(file,))
    if not sender.is_private:
        return _only_saying(_hint_for_mention(message)) if is_mentioned else None
    if message.media_group_id and not services.history.is_new_album(sender.chat, message.media_group_id):
        return None
    if has_link(message):
        return _only_saying("hint.link")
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
