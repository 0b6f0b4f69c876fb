"""Sending a search's answer, with the buttons that the handlers offer for it."""

import time

from telegram import InlineKeyboardButton, InlineKeyboardMarkup

from bot.chat.attachment import Attachment
from bot.chat.parsing import press_data
from bot.chat.registry import Offer
from bot.chat.request import Request
from bot.render.answer import render_answer, render_unconfirmed
from bot.render.html import plain
from bot.render.view import view_of
from index.results import SearchResult, is_same_song

MORE = "more"  # the button behind which the others sit
_MOST_BUTTONS = 3  # under an answer, and in a row


async def send_answer(
    request: Request, file: Attachment, answer: SearchResult, *, picture: bytes | None = None, is_quiet: bool = False
) -> None:
    """Sends a search result with its buttons, and adds it to the person's history.

    A single method that does not confirm a sure answer to the same clip leaves that answer standing.
    """
    verdict, sure = answer.verdict, sure_answer(request, file) if answer.method != "auto" else None
    if sure and not (verdict == "match" and is_same_song(answer.matches[0].track, sure.matches[0].track)):
        text, answer = render_unconfirmed(sure, answer, request.texts), sure
    else:
        text = render_answer(view_of(answer, is_quiet=is_quiet), request.texts)
    buttons = None
    if request.clip_key:
        request.services.history.set_answer(request.clip_key, file, answer)
        buttons = keyboard(request, arrange_buttons(request, Offer(answer, file, request.settings))[0])
    await (request.reply.illustrated(text, picture, buttons) if picture else request.reply.text(text, buttons))
    if not request.is_long:
        request.services.stats.add_answer(verdict, time.monotonic() - request.arrived_at)


def sure_answer(request: Request, file: Attachment) -> SearchResult | None:
    """The main search's earlier match for this file, if it had one."""
    clips = request.services.history.clips(request.sender)
    saved = (clip.answer for clip in clips if clip.file.identity == file.identity)
    earlier = filter(None, (request.earlier_answer, *saved))
    return next((answer for answer in earlier if (answer.verdict, answer.method) == ("match", "auto")), None)


def arrange_buttons(request: Request, offer: Offer) -> tuple[list[str], list[str]]:
    """The names of the buttons under the answer, and of those behind its "More"."""
    offered = [
        button
        for button in request.services.registry.buttons.values()
        if button.name != MORE and (request.sender.is_admin or not button.admin) and button.offered(offer)
    ]
    everyday = [button.name for button in offered if button.everyday]
    if len(everyday) == len(offered) <= _MOST_BUTTONS:
        return everyday, []
    shown = everyday[: _MOST_BUTTONS - 1]
    return [*shown, MORE], [button.name for button in offered if button.name not in shown]


def keyboard(request: Request, names: list[str]) -> InlineKeyboardMarkup | None:
    """Those buttons, for the request's clip."""
    assert request.clip_key
    labels = ["more_alone"] if names == [MORE] else names  # under "No match", "More" would promise guesses
    buttons = [
        InlineKeyboardButton(plain(request.say(f"button.{label}")), callback_data=press_data(name, request.clip_key))
        for name, label in zip(names, labels, strict=True)
    ]
    width = _MOST_BUTTONS if len(buttons) <= _MOST_BUTTONS else 2  # the methods have long names
    rows = [buttons[first : first + width] for first in range(0, len(buttons), width)]
    return InlineKeyboardMarkup(rows) if rows else None
