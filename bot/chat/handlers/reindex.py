"""/reindex and /reindex full."""

from bot.chat.registry import Command
from bot.chat.request import Request
from bot.jobs.tasks.indexing import update_index
from bot.render.summary import render_summary
from bot.render.texts import Refusal


async def reindex(request: Request) -> None:
    option, settings = request.arguments.lower(), request.settings
    if option not in ("", "full"):
        raise Refusal("reindex.usage")
    if request.services.pools.index.running:
        raise Refusal("reindex.busy")
    summary = await request.run_indexing(
        update_index, settings.music, settings.methods, settings.exclude, settings.code_page, full=option == "full"
    )
    await request.reply.text(render_summary(summary, request.texts, with_paths=request.sender.may_see_paths))


HANDLERS = [Command("reindex", reindex, order=91, admin=True)]
