"""Commands and buttons. Every module in bot/handlers that defines `HANDLERS` adds its own."""

import importlib
import pkgutil
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import bot.handlers
from bot._settings import Settings
from bot.chat._attachment import Attachment
from index._answer import Answer

if TYPE_CHECKING:
    from bot.chat._request import Request

Handle = Callable[["Request"], Awaitable[None]]


@dataclass(frozen=True)
class Command:
    """The message `menu.NAME` describes it in the menu and in /help."""

    name: str
    handle: Handle
    order: int = 50
    admin: bool = False
    for_anyone: bool = False  # also for people who may not use the bot
    takes_text_file: bool = False  # a text document then becomes `request.text_file`, and is not taken for audio


@dataclass(frozen=True)
class Offer:
    """An answer on its way out, under which a button may ask to be shown."""

    answer: Answer
    file: Attachment
    settings: Settings

    @property
    def is_found(self) -> bool:
        return self.answer.verdict != "none"


@dataclass(frozen=True)
class Button:
    """The message `button.NAME` is its label. When it is pressed, `request.audio()` is the answer's clip."""

    name: str
    handle: Handle
    offered: Callable[[Offer], bool]  # asked again at each press
    order: int = 50
    admin: bool = False


class Registry:
    def __init__(self, handlers: Iterable[Command | Button]) -> None:
        ordered = sorted(handlers, key=lambda handler: (handler.order, handler.name))
        self.commands = {handler.name: handler for handler in ordered if isinstance(handler, Command)}
        self.buttons = {handler.name: handler for handler in ordered if isinstance(handler, Button)}

    def commands_for(self, *, admin: bool) -> list[Command]:
        return [command for command in self.commands.values() if admin or not command.admin]


def find_handlers() -> list[Command | Button]:
    names = (found.name for found in pkgutil.iter_modules(bot.handlers.__path__))
    modules = (importlib.import_module(f"bot.handlers.{name}") for name in names)
    return [handler for module in modules for handler in getattr(module, "HANDLERS", ())]
