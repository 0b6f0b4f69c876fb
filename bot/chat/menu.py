"""The menu of everyday commands, in every language. It only shows them: who may call one is checked at each call."""

import logging

from telegram import BotCommand, BotCommandScope, BotCommandScopeChat
from telegram.error import TelegramError

from bot.chat.request import Request
from bot.chat.services import Services
from bot.logs import log
from bot.render.html import plain
from bot.render.texts import Texts, languages


async def publish_menu(services: Services[Request]) -> None:
    for scope in (None, *(BotCommandScopeChat(admin) for admin in services.settings.admins)):
        # Telegram takes only two-letter codes.
        for language in (None, *(code for code in languages() if len(code) == 2)):
            await _publish(services, scope, language)


async def _publish(services: Services[Request], scope: BotCommandScope | None, language: str | None) -> None:
    texts = Texts(language or services.settings.language)
    commands = services.registry.commands_for(admin=scope is not None)
    menu = [
        BotCommand(command.name, plain(texts.say(f"menu.{command.name}"))) for command in commands if command.everyday
    ]
    try:
        await services.bot.set_my_commands(menu, scope, language)
    except TelegramError as error:  # such as an admin who has not written to the bot yet
        log(logging.INFO, "a menu was not set", reason=str(error))
