"""/quantize BITS [FACTOR]"""

import re
from pathlib import Path

from bot.chat.registry import Command
from bot.chat.request import Request
from bot.jobs.job import Job
from bot.render.html import Html
from bot.render.texts import Refusal, Texts
from bot.render.tools import render_quantized
from hashprint.tools.limits import BITS, FACTORS


async def quantize(request: Request) -> None:
    numbers = re.fullmatch(r"([0-9]{1,9})(?:\s+([0-9]{1,9}))?", request.arguments.strip())
    bits, factor = (int(numbers[1]), int(numbers[2] or 1)) if numbers else (0, 0)
    if bits not in BITS or factor not in FACTORS:
        raise Refusal("quantize.usage", most_bits=BITS[-1], most_factor=FACTORS[-1])
    file = request.audio()
    path, run = await request.download(file), request.run_long if file.is_long else request.run
    flac, caption = await run(quantize_file, path, bits, factor, request.texts)
    await request.reply.document(flac, f"{bits}-bit.flac", caption)


def quantize_file(job: Job, path: Path, bits: int, factor: int, texts: Texts) -> tuple[bytes, Html]:
    from hashprint.tools.quantize import quantize

    quantized = quantize(path, bits, factor)
    return quantized.as_file("FLAC"), render_quantized(quantized, bits, factor, texts)


HANDLERS = [Command("quantize", quantize, order=61)]
