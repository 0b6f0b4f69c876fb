"""The message that a person watches while a job runs."""

from bot.jobs.pool import Ticket
from bot.render.html import Html, join
from bot.render.texts import Texts
from hashprint.util.timefmt import clock

_BAR_CELLS = 10


def render_progress(ticket: Ticket, texts: Texts) -> Html:
    if ticket.progress is None:
        return texts.say("progress.working")
    lines = [texts.say(ticket.progress.stage, **ticket.progress.values)]
    if ticket.progress.fraction is not None:
        fraction = min(1.0, max(0.0, float(ticket.progress.fraction)))
        bar = ("▰" * int(fraction * _BAR_CELLS)).ljust(_BAR_CELLS, "▱")
        left_s = ticket.time_left_s()
        key = "progress.bar" if left_s is None else "progress.bar_with_time"
        lines.append(texts.say(key, bar=bar, fraction=fraction, left=clock(left_s or 0)))
    return join(lines)
