"""`hashprint methods`"""

from typing import Annotated

import typer

from bot.cli.opening import with_prints
from bot.cli.options import ConfigOption, DataOption, JsonOption
from bot.cli.sources import answering, source_of
from bot.cli.terminal import say, say_json
from bot.render.exports import answer_json
from hashprint.methods.registry import SINGLE_METHODS, as_kept, method_named


def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="The clip to name; - is standard input.")],
    data: DataOption = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Give each method's answer to one clip, and its time.

    \b
    Example:
      hashprint methods voice.oga
    """
    from bot.render.html import plain
    from bot.render.methods import render_side_by_side
    from bot.render.texts import Texts
    from bot.settings import load_settings
    from index.engine import Engine
    from index.search.methods import side_by_side

    settings = load_settings(data=data, config=config)
    names = [as_kept(name, settings.methods) for name in SINGLE_METHODS]
    with answering(file, as_json=as_json):
        generation = with_prints(Engine(settings.data), [method_named(name).prints for name in names])
        answers = list(side_by_side(generation, source_of(file), names))
    if as_json:
        each = [
            {"method": one.answer.method, "elapsed_s": round(one.elapsed_s, 4)} | answer_json(one.answer)
            for one in answers
        ]
        say_json({"query": file, "methods": each})
    else:
        say(plain(render_side_by_side(answers, Texts())))
