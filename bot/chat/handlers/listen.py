"""The "Listen" button: a piece of the matched track, from the matched place."""

from bot.chat.registry import Button
from bot.chat.request import Request
from bot.jobs.tasks.identify import cut_excerpt
from bot.render.html import escape, plain, shorten
from hashprint.util.timefmt import clock


async def listen(request: Request) -> None:
    assert request.earlier_answer
    match = request.earlier_answer.matches[0]
    mp3, cover = await request.run(cut_excerpt, match)
    title, artist = (plain(escape(shorten(tag))) for tag in (match.track.title, match.track.artist))
    caption = request.say("listen.caption", place=clock(match.offset_s))
    await request.reply.audio(mp3, "excerpt.mp3", caption, title=title, performer=artist, cover=cover)


HANDLERS = [Button("listen", listen, lambda offer: offer.settings.listen and offer.is_found, order=20)]
