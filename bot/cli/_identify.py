"""`hashprint identify`"""

from __future__ import annotations

import io
import sys
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, BinaryIO

import typer

from bot.cli._cluster_option import ClusterOption
from bot.cli._options import DataOption, JsonOption
from bot.cli._output import choose_output, write_whole
from bot.cli._progress import progress_bar
from bot.cli._terminal import clock, say, say_json, warn
from hashprint._errors import AudioError, ClusterError, HashprintError, UsageError
from hashprint.methods._table import METHODS, check_method
from index._answer import Answer, Match

if TYPE_CHECKING:
    from index._library import Library

_PLOTTED_PIPE_BYTES = 256 << 20


def command(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Clips to name; - is standard input.")],
    data: DataOption = None,
    method: Annotated[str, typer.Option(metavar="NAME", help=f"One of: {', '.join(METHODS)}.")] = "auto",
    exact: Annotated[bool, typer.Option("--exact", help="Scan every track, without the pre-filter.")] = False,
    plot: Annotated[
        Path | None, typer.Option(metavar="PNG", help="Draw why the best match won. For one file.", dir_okay=False)
    ] = None,
    cluster: ClusterOption = None,
    as_json: JsonOption = False,
) -> None:
    """Name the music in each file: a verdict, and the five best matches.

    Example: hashprint identify voice.oga
    """
    method = check_method(method)
    if plot and len(files) > 1:
        raise UsageError("--plot draws one clip. Give one file, as in: hashprint identify voice.oga --plot why.png")
    if plot:
        choose_output(plot, "", (".png",), map(Path, files))
    try:
        library = _ready_library(data, cluster, method)
    except HashprintError as error:
        for file in files if as_json and not isinstance(error, UsageError) else ():
            say_json({"query": file, "error": str(error)})
        raise
    answers = []
    with closing(library):
        for file in files:
            source = _source(file, rereadable=plot is not None)
            answers.append(answer := _answer(library, file, source, method, exact, as_json))
            if plot and answer:
                _plot(library, source, method, answer, plot)
    if None in answers:
        raise typer.Exit(1)


def _ready_library(data: Path | None, cluster: str | None, method: str) -> Library:
    from bot._cluster import cluster_of
    from bot._settings import load_settings
    from index._library import ENGINE_METHODS, Library

    settings = load_settings(data=data, cluster=cluster)
    library = Library(settings.data, cluster_of(settings))
    library.check_cluster()
    if method not in (*ENGINE_METHODS, *library.generation().extra_prints):
        warn(f"Making the {method} prints of every track. This is done once.")
        with progress_bar() as progress:
            library.ensure_prints([method], progress=progress)
    return library


def _source(file: str, *, rereadable: bool) -> Path | BinaryIO:
    if file != "-":
        return Path(file)
    return io.BytesIO(sys.stdin.buffer.read(_PLOTTED_PIPE_BYTES)) if rereadable else sys.stdin.buffer


def _answer(
    library: Library, file: str, source: Path | BinaryIO, method: str, exact: bool, as_json: bool
) -> Answer | None:
    from hashprint._decode import FileFacts

    try:
        answer = library.identify(source, method=method, exact=exact, facts=(facts := FileFacts()))
    except (AudioError, ClusterError) as error:
        if as_json:
            say_json({"query": file, "error": str(error)})
        else:
            warn(f"{file}: {error}")
        return None
    if facts.damaged:
        warn(f"{file}: The file is cut off or damaged. The answer is from what is left of it.")
    if as_json:
        say_json({"query": file} | answer_json(answer))
    else:
        say(f"{file}: {_answer_text(answer)}")
        if answer.reranked:
            say(f"  The library is large, so {method} only reordered the main engine's candidates.")
    return answer


def _plot(library: Library, source: Path | BinaryIO, method: str, answer: Answer, path: Path) -> None:
    if answer.matches:
        write_whole(path, _draw(library, source, method, answer.matches[0]))
    else:
        warn("No picture was drawn: there is no match to show.")


def _draw(library: Library, source: Path | BinaryIO, method: str, match: Match) -> bytes:
    from index._library import ENGINE_METHODS, read_clip

    if method in ENGINE_METHODS:
        from bot.plots._evidence import draw_evidence
        from index.search._evidence import explain

        return draw_evidence(explain(library.generation(), read_clip(source), match))
    from bot.plots._method import draw_method
    from index._method_search import examine

    return draw_method(examine(library.generation(), source, method))


def answer_json(answer: Answer) -> dict[str, Any]:
    matches = [
        {
            "path": match.track.path,
            "title": match.track.title,
            "artist": match.track.artist,
            "album": match.track.album,
            "offset_s": round(float(match.offset_s), 2),
            "confidence": round(float(match.confidence), 4),
            "pitch_semitones": round(float(match.pitch_semitones), 2),
            "tempo": round(float(match.tempo), 3),
        }
        for match in answer.matches
    ]
    return {"verdict": answer.verdict, "matches": matches, "reranked": answer.reranked}


def _answer_text(answer: Answer) -> str:
    if not answer.matches:
        return "No match: nothing can be heard in it. Check the microphone, and record closer to the music."
    if answer.verdict == "none":
        return "No match. If the track is in the collection, a longer recording from closer to the music helps."
    lead = "Match" if answer.verdict == "match" else "Possible match, not sure"
    lines = [f"  {rank}. {_match_text(match)}" for rank, match in enumerate(answer.matches, 1)]
    return "\n".join([f"{lead}: {_name(answer.matches[0])}", *lines])


def _match_text(match: Match) -> str:
    details = [f"at {clock(match.offset_s)}"]
    if abs(match.pitch_semitones) >= 0.25:
        details.append(f"{match.pitch_semitones:+.1f} semitones")
    if abs(match.tempo - 1) >= 0.01:
        details.append(f"tempo {match.tempo - 1:+.0%}")
    return f"{match.confidence:4.0%}  {_name(match)}  ({', '.join(details)})"


def _name(match: Match) -> str:
    return " - ".join(filter(None, (match.track.artist, match.track.title)))
