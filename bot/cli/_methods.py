"""`hashprint methods`"""

from typing import Annotated

import typer

from bot.cli._json import answer_json
from bot.cli._opening import with_prints
from bot.cli._options import ConfigOption, DataOption, JsonOption
from bot.cli._sources import answering, source_of
from bot.cli._terminal import say, say_json
from hashprint.methods._table import SINGLE_METHODS, as_kept, method_named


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
    from bot._settings import load_settings
    from bot.replies._html import plain
    from bot.replies._methods import render_side_by_side
    from bot.replies._texts import Texts
    from index._library import Library
    from index._method_search import side_by_side

    settings = load_settings(data=data, config=config)
    names = [as_kept(name, settings.methods) for name in SINGLE_METHODS]
    with answering(file, as_json=as_json):
        generation = with_prints(Library(settings.data), [method_named(name).prints for name in names])
        answers = list(side_by_side(generation, source_of(file), names))
    if as_json:
        each = [
            {"method": one.answer.method, "elapsed_s": round(one.elapsed_s, 4)} | answer_json(one.answer)
            for one in answers
        ]
        say_json({"query": file, "methods": each})
    else:
        say(plain(render_side_by_side(answers, Texts())))
