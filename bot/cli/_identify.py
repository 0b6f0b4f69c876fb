"""`hashprint identify`"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, BinaryIO

import typer

from bot.cli._options import DataOption, JsonOption
from bot.cli._progress import progress_bar
from bot.cli._terminal import clock, say, say_json, warn
from hashprint._errors import AudioError, HashprintError, UsageError
from hashprint.methods._table import METHODS, method_named
from index._answer import Answer, Match

if TYPE_CHECKING:
    from index._library import Library


def command(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Clips to name; - is standard input.")],
    data: DataOption = None,
    method: Annotated[str, typer.Option(metavar="NAME", help=f"One of: {', '.join(METHODS)}.")] = "auto",
    exact: Annotated[bool, typer.Option("--exact", help="Scan every track, without the pre-filter.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Name the music in each file: a verdict, and the five best matches.

    Example: hashprint identify voice.oga
    """
    method_named(method)
    try:
        library = _ready_library(data, method)
    except HashprintError as error:
        for file in files if as_json and not isinstance(error, UsageError) else ():
            say_json({"query": file, "error": str(error)})
        raise
    answered = [_answer(library, file, method, exact, as_json) for file in files]
    if not all(answered):
        raise typer.Exit(1)


def _ready_library(data: Path | None, method: str) -> Library:
    from bot._settings import load_settings
    from index._library import ENGINE_METHODS, Library

    library = Library(load_settings(data=data).data)
    if method not in (*ENGINE_METHODS, *library.generation().extra_prints):
        warn(f"Making the {method} prints of every track. This is done once.")
        with progress_bar() as progress:
            library.ensure_prints([method], progress=progress)
    return library


def _answer(library: Library, file: str, method: str, exact: bool, as_json: bool) -> bool:
    source: Path | BinaryIO = sys.stdin.buffer if file == "-" else Path(file)
    try:
        answer = library.identify(source, method=method, exact=exact)
    except AudioError as error:
        if as_json:
            say_json({"query": file, "error": str(error)})
        else:
            warn(f"{file}: {error}")
        return False
    if as_json:
        say_json({"query": file} | _answer_json(answer))
    else:
        say(f"{file}: {_answer_text(answer)}")
    return True


def _answer_json(answer: Answer) -> dict[str, Any]:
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
    return {"verdict": answer.verdict, "matches": matches}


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
