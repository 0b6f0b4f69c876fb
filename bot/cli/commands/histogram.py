"""`hashprint histogram`"""

from pathlib import Path
from typing import Annotated

import typer

from bot.cli.options import JsonOption
from bot.cli.output import check_output, default_output, write_whole
from bot.cli.sources import answering, source_of
from bot.cli.terminal import say, say_json


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="Any audio or video; - is standard input.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="PNG", help="The file to write; else FILE-histogram.png, here."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Plot the sample values of a file.

    There is a panel for each channel and one for their mix. With --json the counts are printed, and a plot is drawn
    only for --output.

    \b
    Example:
      hashprint histogram song.flac -o song.png
    """
    from bot.render.html import plain
    from bot.render.texts import Texts
    from bot.render.tools import render_histograms
    from hashprint.tools.histogram import histograms

    if output or not as_json:
        output = check_output(output or default_output(file, "histogram.png"), (".png",), [Path(file)])
    with answering(file, as_json=as_json):
        panels = histograms(source_of(file))
        if output:
            from bot.render.plots.histogram import draw_histograms

            write_whole(output, draw_histograms(panels))
    if as_json:
        channels = [
            {"name": one.name, "peak": one.peak, "rms": one.rms, "clipped": one.clipped, "counts": one.counts.tolist()}
            for one in panels
        ]
        say_json({"query": file, "output": output and str(output), "channels": channels})
    else:
        say(f"{plain(render_histograms(panels, Texts()))}\nWrote {output}")
