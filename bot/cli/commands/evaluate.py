"""`hashprint evaluate`"""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from bot.cli.evaluation_output import evaluation_text
from bot.cli.opening import open_library, with_prints
from bot.cli.options import ConfigOption, DataOption, JsonOption, method_names
from bot.cli.output import check_output, write_whole
from bot.cli.progress import searching_bar
from bot.cli.terminal import say, say_json, warn
from bot.render.exports import error_json
from hashprint.errors import UsageError
from hashprint.methods.registry import METHODS, check_method, method_named

_Names = list[str] | None


def command(
    data: DataOption = None,
    config: ConfigOption = None,
    method: Annotated[
        _Names,
        typer.Option(
            metavar="NAME",
            help=f"May be repeated: {', '.join(METHODS)}, or all. Default: auto.",
            autocompletion=method_names,
        ),
    ] = None,
    condition: Annotated[
        _Names,
        typer.Option(
            metavar="STEPS",
            help="May be repeated. Steps joined by +: clean, room, white:DB, babble:DB, reverb:S, highpass:HZ, "
            "clipping:DB, opus:KBPS, mp3:KBPS, gsm, g711, speed:X, tempo:X, pitch:SEMITONES, length:S.",
        ),
    ] = None,
    clips: Annotated[
        int, typer.Option(min=1, max=100_000, metavar="N", help="Clips of known tracks in each condition.")
    ] = 20,
    held_out: Annotated[float, typer.Option(metavar="SHARE", help="Of the tracks, to play unknown music.")] = 0.15,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="The same seed cuts the same clips.")] = 0,
    recordings: Annotated[
        Path | None,
        typer.Option(
            metavar="CSV", help="Real clips, versions or hums instead: columns recording, track, [condition]."
        ),
    ] = None,
    plot: Annotated[Path | None, typer.Option(metavar="PNG", help="Also draw the results.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Measure how well your own collection is recognised.

    \b
    Examples:
      hashprint evaluate --method all
      hashprint evaluate --condition reverb:0.6+babble:0+opus
    """
    from hashprint.simulate.conditions import DEFAULT_CONDITIONS, read_condition
    from index.evaluation.recordings import read_recordings
    from index.evaluation.run import evaluate_recordings, evaluate_simulated

    asked = [name.lower() if name.lower() == "all" else check_method(name) for name in method or ["auto"]]
    conditions = list(dict.fromkeys(map(read_condition, condition or DEFAULT_CONDITIONS)))
    if not 0 <= held_out < 1:
        raise UsageError("--held-out is a share of the tracks, at least 0 and under 1, such as 0.15.")
    if recordings and condition:
        raise UsageError("Recordings are searched as they are. Leave out either --condition or --recordings.")
    plot = plot and check_output(plot, (".png",))
    library = open_library(data, config)
    real = read_recordings(recordings, library.generation().tracks) if recordings else None
    methods = _methods(asked, is_simulated=not real, lacks_prints=library.generation().lacks_prints)
    if "melody" in methods and not real:
        warn("Simulated clips are cut from the tracks, and are not hums. Measure melody on hums, with --recordings.")
    generation = with_prints(library, [method_named(name).prints for name in methods])
    with searching_bar() as advance:
        if real:
            evaluation = evaluate_recordings(generation, methods, real, advance)
        else:
            evaluation = evaluate_simulated(
                generation, methods, conditions, clips=clips, held_out_share=held_out, seed=seed, advance=advance
            )
    if as_json:
        say_json(asdict(evaluation) | {"failed": [error_json(*failure) for failure in evaluation.failed]})
    else:
        say(evaluation_text(evaluation))
    if plot:
        from bot.render.plots.evaluation import draw_evaluation

        write_whole(plot, draw_evaluation(evaluation))
    for path, reason in evaluation.failed:
        warn(f"{path}: {reason}")
    if evaluation.failed:
        raise typer.Exit(1)


def _methods(asked: list[str], *, is_simulated: bool, lacks_prints: bool) -> list[str]:
    """The methods to run. "all" leaves out those that the clips do not suit, or whose prints the index lacks."""
    left_out = ("performance", "melody") if lacks_prints else ("melody",) if is_simulated else ()
    suitable = [name for name in METHODS if name not in left_out]
    return list(dict.fromkeys(name for text in asked for name in (suitable if text == "all" else [text])))
