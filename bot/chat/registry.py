"""Commands and buttons. Every module in handlers/ that defines `HANDLERS` adds its own."""

from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from bot.chat.attachment import Attachment
from bot.settings import Settings
from index.results import SearchResult

RequestT = TypeVar("RequestT")  # always request.Request, which holds the registry and so cannot be imported here


@dataclass(frozen=True)
class Command(Generic[RequestT]):
    """A chat command. The message `menu.NAME` describes it wherever commands are listed."""

    name: str
    handle: Callable[[RequestT], Awaitable[None]]
    order: int = 50
    everyday: bool = False  # in the menu and /help; the others are listed by /more
    admin: bool = False
    for_anyone: bool = False  # also for people who may not use the bot
    takes_text_file: bool = False  # a text document then becomes `request.text_file`, and is not taken for audio


@dataclass(frozen=True)
class Offer:
    """An answer about to be sent, from which each button decides whether to appear."""

    answer: SearchResult
    file: Attachment
    settings: Settings

    @property
    def is_found(self) -> bool:
        return self.answer.verdict != "none"


@dataclass(frozen=True)
class Button(Generic[RequestT]):
    """A button under answers, labelled by the message `button.NAME`.

    At a press, `request.audio()` is the answer's clip.
    """

    name: str
    handle: Callable[[RequestT], Awaitable[None]]
    offered: Callable[[Offer], bool]  # asked again at each press
    order: int = 50
    everyday: bool = True  # right under the answer, if there is room; the others are behind "More"
    admin: bool = False


class Registry(Generic[RequestT]):
    def __init__(self, handlers: Iterable[Command[RequestT] | Button[RequestT]]) -> None:
        ordered = sorted(handlers, key=lambda handler: (handler.order, handler.name))
        self.commands = {handler.name: handler for handler in ordered if isinstance(handler, Command)}
        self.buttons = {handler.name: handler for handler in ordered if isinstance(handler, Button)}

    def commands_for(self, *, admin: bool) -> list[Command[RequestT]]:
        return [command for command in self.commands.values() if admin or not command.admin]
