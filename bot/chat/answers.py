"""Sending a search's answer, with the buttons that the handlers offer for it."""

import time

from telegram import InlineKeyboardButton, InlineKeyboardMarkup
from telegram.error import NetworkError

from bot.chat.attachment import Attachment
from bot.chat.parsing import press_data
from bot.chat.registry import Offer
from bot.chat.request import Request
from bot.render.answer import render_answer
from bot.render.html import CAPTION_LIMIT, plain, visible_length
from index.results import SearchResult

_BUTTONS_PER_ROW = 3


async def send_answer(
    request: Request, file: Attachment, answer: SearchResult, *, picture: bytes | None = None
) -> None:
    """Sends a search result with its buttons, and adds it to the person's history."""
    text = render_answer(answer, request.texts)
    buttons = None
    if request.clip_key:
        request.services.history.set_answer(request.clip_key, file, answer)
        buttons = _keyboard(request, Offer(answer, file, request.settings), request.clip_key)
    if picture and visible_length(text) <= CAPTION_LIMIT:
        try:
            await request.reply.photo(picture, text, buttons)
        except NetworkError:  # such as a group that allows no pictures
            await request.reply.text(text, buttons)
    else:
        await request.reply.text(text, buttons)
        if picture:
            await request.reply.photo(picture)
    if not request.is_long:
        request.services.stats.add_answer(answer.verdict, time.monotonic() - request.arrived_at)


def _keyboard(request: Request, offer: Offer, clip_key: str) -> InlineKeyboardMarkup | None:
    buttons = [
        InlineKeyboardButton(plain(request.say(f"button.{name}")), callback_data=press_data(name, clip_key))
        for name, button in request.services.registry.buttons.items()
        if (request.sender.is_admin or not button.admin) and button.offered(offer)
    ]
    rows = [buttons[first : first + _BUTTONS_PER_ROW] for first in range(0, len(buttons), _BUTTONS_PER_ROW)]
    return InlineKeyboardMarkup(rows) if rows else None
