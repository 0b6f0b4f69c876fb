"""/segment: a DJ mix's tracklist, picture and cue sheet."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from telegram.error import BadRequest

from bot.chat.registry import Button, Command
from bot.chat.request import Request
from bot.jobs.job import Job
from bot.jobs.tasks.mixes import parse_tracklist, split_mix
from bot.render.html import Html, shorten
from bot.render.mix import render_mix
from bot.render.texts import Refusal, Texts
from hashprint.mixes.options import MixRequest, check_duration, read_count
from hashprint.tracklists.cue import write_cues
from hashprint.tracklists.notes import RequestError
from hashprint.tracklists.parse import read_tracklist
from hashprint.util.text import safe_stem

_LIMIT = re.compile(r"\b(shortest|longest)=(\S*)")


@dataclass(frozen=True)
class _Results:
    text: Html
    picture: bytes
    cue_sheets: list[str]


async def segment(request: Request) -> None:
    try:
        wishes = _parse_options(request.arguments)
        file = request.audio()
        check_duration(file.duration_s or 0)
        if (raw := await request.read_text_file()) is not None:
            wishes = replace(wishes, tracklist=await request.run(parse_tracklist, raw))
        name = file.name or "mix.ogg"
        path = await request.download(file)
        if listed := wishes.entries:  # a misread list can be cancelled before minutes are spent on it
            first, last = shorten(listed[0].name), shorten(listed[-1].name)
            await request.reply.text(request.say("segment.read", count=len(listed), first=first, last=last))
        results = await request.run_long(_segment, path, name, wishes, request.texts)
    except RequestError as error:
        raise Refusal(f"mix_note.{error.note.code}", **error.note.values) from None
    await request.reply.text(results.text)
    with suppress(BadRequest):  # such as a group that allows no pictures
        await request.reply.photo(results.picture, request.say("segment.picture"))
    for number, sheet in enumerate(results.cue_sheets, 1):
        stem = safe_stem(PurePosixPath(name).stem) + (f"-{number}" if number > 1 else "")
        await request.reply.document(sheet.encode(), f"{stem}.cue", request.say("segment.cue"))


def _parse_options(arguments: str) -> MixRequest:
    """The options in the command's text.

    The first line may hold a count and limits such as `shortest=60`. All else is a tracklist.
    """
    first_line, _, listed = arguments.partition("\n")
    limits = dict(_LIMIT.findall(first_line))
    if not all(re.fullmatch(r"\d{1,6}", seconds) for seconds in limits.values()):
        raise Refusal("segment.usage")
    first_line, count = _LIMIT.sub("", first_line).strip(), None
    if re.fullmatch(r"[-+]?\d+", first_line) or (first_line and not listed and not re.search(r"\s[-–—]\s", first_line)):
        count = read_count(first_line)
    elif first_line:
        listed = f"{first_line}\n{listed}"
    tracklist = read_tracklist(listed.encode(errors="replace")) if listed.strip() else None
    return MixRequest(count, tracklist, **{f"{name}_s": float(seconds) for name, seconds in limits.items()})


def _segment(job: Job, path: Path, name: str, wishes: MixRequest, texts: Texts) -> _Results:
    from bot.render.plots.mix import draw_mix

    mix = split_mix(job, path, wishes)
    title = mix.title or PurePosixPath(name).stem
    return _Results(render_mix(mix, texts), draw_mix(mix, title), write_cues(mix.entries, name, title))


HANDLERS = [
    Command("segment", segment, order=20, everyday=True, takes_text_file=True),
    Button("segment", segment, lambda offer: offer.file.is_long, order=5),
]
