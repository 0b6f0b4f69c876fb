"""The "More" button, which offers the buttons that found no room under an answer."""

from bot.chat.answers import MORE, arrange_buttons, keyboard
from bot.chat.registry import Button, Offer
from bot.chat.request import Request


async def more(request: Request) -> None:
    assert request.earlier_answer
    _, behind = arrange_buttons(request, Offer(request.earlier_answer, request.inputs.files[0], request.settings))
    await request.reply.text(request.say("answer.more"), keyboard(request, behind))


HANDLERS = [Button(MORE, more, lambda offer: True)]
