"""`hashprint quantize`"""

from pathlib import Path
from typing import Annotated

import typer

from bot.cli.options import JsonOption
from bot.cli.output import check_output, default_output, write_whole
from bot.cli.sources import answering, source_of
from bot.cli.terminal import say, say_json
from hashprint.tools.limits import check_quantizing


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="Any audio or video; - is standard input.")],
    bits: Annotated[int, typer.Argument(metavar="BITS", help="From 1 to 16.")],
    factor: Annotated[int, typer.Argument(metavar="FACTOR", help="Samples averaged into one, from 1 to 100.")] = 1,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="The WAV or FLAC to write; else FILE-BITSbit.wav, here."),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Write a mono copy with fewer bits, and give its SNR.

    \b
    Example:
      hashprint quantize song.flac 4 2 -o rough.wav
    """
    from bot.render.html import plain
    from bot.render.texts import Texts
    from bot.render.tools import render_quantized
    from hashprint.tools.quantize import quantize

    check_quantizing(bits, factor)
    output = check_output(output or default_output(file, f"{bits}bit.wav"), (".wav", ".flac"), [Path(file)])
    with answering(file, as_json=as_json):
        quantized = quantize(source_of(file), bits, factor)
        write_whole(output, quantized.as_file(output.suffix[1:].upper()))
    if as_json:
        figures = {"snr_db": quantized.snr_db, "rounding_snr_db": quantized.rounding_snr_db}
        say_json({"query": file, "output": str(output), "bits": bits, "rate_hz": quantized.rate_hz} | figures)
    else:
        say(f"{plain(render_quantized(quantized, bits, factor, Texts()))}\nWrote {output}")
