"""`hashprint similar`"""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bot.cli.opening import open_library, with_prints
from bot.cli.options import ConfigOption, DataOption, JsonOption
from bot.cli.sources import answering, source_of
from bot.cli.terminal import counted, say, say_json
from bot.render.exports import track_json
from hashprint.errors import UsageError

if TYPE_CHECKING:
    from index.evaluation.similarity import TagAgreement
    from index.search.similar import Similar


def command(
    file: Annotated[str | None, typer.Argument(metavar="FILE", help="A clip or a track; - is standard input.")] = None,
    data: DataOption = None,
    config: ConfigOption = None,
    measure: Annotated[
        bool, typer.Option("--measure", help="Instead, count how often neighbours share an album or artist.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """List five other tracks that sound like a clip.

    They are the nearest by timbre and rhythm.

    \b
    Example:
      hashprint similar voice.oga
    """
    from bot.render.html import plain
    from bot.render.methods import render_similar
    from bot.render.texts import Texts
    from index.evaluation.similarity import measure_tag_agreement
    from index.search.similar import similar_to_clip

    if measure == (file is not None):
        raise UsageError("Give either a file, as in `hashprint similar voice.oga`, or --measure.")
    library = open_library(data, config)
    if file is None:
        agreements = measure_tag_agreement(with_prints(library, ["timbre"]))
        if as_json:
            return say_json({"shared": [asdict(agreement) for agreement in agreements]})
        return say("\n".join(map(_agreement_text, agreements)))
    with answering(file, as_json=as_json):
        similar = similar_to_clip(with_prints(library, ["timbre"]), source_of(file))
    if as_json:
        return say_json({"query": file} | _similar_json(similar))
    return say(plain(render_similar(similar, Texts())))


def _similar_json(similar: Similar) -> dict[str, Any]:
    neighbours = [track_json(near.track) | {"distance": round(near.distance, 4)} for near in similar.neighbours]
    return {"match": track_json(similar.recognised) if similar.recognised else None, "similar": neighbours}


def _agreement_text(agreement: TagAgreement) -> str:
    if not agreement.tracks:
        return f"Same {agreement.tag}: not measured, since no two tracks have the same {agreement.tag} tag."
    shares = f"{agreement.neighbours:.0%} of neighbours, against {agreement.chance:.0%} by chance"
    return f"Same {agreement.tag}: {shares} ({counted(agreement.tracks, 'track')})."
