"""`hashprint compare`"""

from dataclasses import asdict
from typing import Annotated

import typer

from bot.cli.options import JsonOption
from bot.cli.sources import answering, source_of
from bot.cli.terminal import say, say_json
from hashprint.errors import UsageError


def command(
    original: Annotated[str, typer.Argument(metavar="ORIGINAL", help="The reference.")],
    copy: Annotated[str, typer.Argument(metavar="COPY", help="The file to measure; either may be -, standard input.")],
    as_json: JsonOption = False,
) -> None:
    """Measure how far a copy is from its original.

    It lines the two up, and gives the SNR and the largest sample error.

    \b
    Example:
      hashprint compare song.flac song.mp3
    """
    from bot.render.html import plain
    from bot.render.texts import Texts
    from bot.render.tools import render_comparison
    from hashprint.tools.compare import compare, load

    if original == copy == "-":
        raise UsageError("Only one of the two can be standard input. Give the other as a file.")
    with answering(original, as_json=as_json):
        first = load(source_of(original))
    with answering(copy, as_json=as_json):
        comparison = compare(first, load(source_of(copy)))
    if as_json:
        fields = asdict(comparison)
        shapes = {"original": fields.pop("first"), "copy": fields.pop("second")}
        say_json({"query": copy, "identical": comparison.identical} | shapes | fields)
    else:
        say(plain(render_comparison(comparison, Texts())))
