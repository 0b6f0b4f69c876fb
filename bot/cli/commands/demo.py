"""`hashprint demo`"""

import os
from pathlib import Path
from typing import Annotated

import typer

from bot.cli.options import JsonOption
from bot.cli.progress import indexing_bar
from bot.cli.sources import answering
from bot.cli.terminal import counted, say, say_json, warn
from bot.render.exports import answer_json, track_json
from hashprint.util.timefmt import clock


def command(
    music: Annotated[
        Path | None, typer.Argument(metavar="DIR", help="Your own music, instead of composed songs.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, metavar="N", help="Another seed gives other songs and another clip.")] = 0,
    as_json: JsonOption = False,
) -> None:
    """See it work, with no token, network or music of your own.

    It indexes a small collection in a temporary folder, puts a clip through a room, noise and Opus, and prints
    the bot's answer. It also hums one of the composed songs. Your own index is not touched.

    \b
    Examples:
      hashprint demo
      hashprint demo ~/Music
    """
    from bot.cli.demo import run_demo
    from bot.render.answer import plain_answer
    from bot.render.wording import track_name

    # `make demo MUSIC=~/Music` leaves the tilde to us.
    music = music and Path(os.path.expanduser(music))  # noqa: PTH111 (Path.expanduser raises for an unknown user)
    warn(f"Indexing music from {music}…" if music else "Composing and indexing a small collection…")
    with answering("demo", as_json=as_json), indexing_bar() as progress:
        demo = run_demo(music, seed=seed, progress=progress)
    if as_json:
        played = track_json(demo.played) | {"offset_s": round(demo.start_s, 2)}
        record = {"query": "demo", "tracks": demo.tracks, "played": played} | answer_json(demo.answer)
        if hum := demo.hum:
            hummed = track_json(hum.hummed) | {"offset_s": round(hum.start_s, 2)}
            record["hum"] = {"played": hummed} | answer_json(hum.answer)
        say_json(record)
        return
    sample = f", a sample that leaves out {counted(demo.files_left_out, 'file')}" if demo.files_left_out else ""
    say(f"Indexed {counted(demo.tracks, 'track')}{sample}.")
    say(f"The voice note: {demo.answer.clip_s:.0f} s of {track_name(demo.played)} from {clock(demo.start_s)},")
    say("through a simulated room, with people talking, and Opus at 24 kb/s. The bot answers:\n")
    say(plain_answer(demo.answer))
    if hum := demo.hum:
        say(f"\nThe second voice note: a synthetic voice hums {track_name(hum.hummed)} from {clock(hum.start_s)},")
        say("in another key, slower, and a little out of tune. The bot answers:\n")
        say(plain_answer(hum.answer))
    else:
        say("\nTo see a hum named too, run the demo without a folder: it can hum only the songs that it composes.")
    say("\nNext: `hashprint index FOLDER` indexes your music, and `hashprint serve` starts the bot.")
    say("To try it with a microphone first: `hashprint web --demo --open`.")
