"""`hashprint segment`"""

from __future__ import annotations

import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from bot.cli._options import DataOption, JsonOption
from bot.cli._terminal import say, say_json, warn
from hashprint._errors import AudioError, NoIndexError, UsageError

if TYPE_CHECKING:
    from index._generation import Generation


def _file(name: str, what: str) -> Any:
    return typer.Option(name, metavar="FILE", help=what)


def _seconds(name: str, what: str) -> Any:
    return typer.Option(name, metavar="SECONDS", help=what)


def command(
    mix: Annotated[Path, typer.Argument(metavar="MIX", help="The mix, from a minute to 12 hours long.")],
    data: DataOption = None,
    tracks: Annotated[str | None, typer.Option(metavar="N", help="How many tracks. Estimated if left out.")] = None,
    tracklist: Annotated[
        Path | None, _file("--tracklist", "Text, CSV or cue: the count, names and rough times.")
    ] = None,
    shortest: Annotated[float | None, _seconds("--shortest", "The shortest track; 88, or what fits.")] = None,
    longest: Annotated[float | None, _seconds("--longest", "The longest track; 631, or what fits.")] = None,
    library: Annotated[bool, typer.Option(help="Name tracks from the index, if there is one.")] = True,
    bpm: Annotated[bool | None, typer.Option(help="BPM and key, by essentia. On when the index is used.")] = None,
    as_json: JsonOption = False,
    cue: Annotated[Path | None, _file("--cue", "Write a cue sheet; - is standard output, here and below.")] = None,
    csv: Annotated[Path | None, _file("--csv", "Write a table for a spreadsheet.")] = None,
    labels: Annotated[Path | None, _file("--labels", "Write Audacity labels.")] = None,
    chapters: Annotated[Path | None, _file("--chapters", "Write chapters for a video's description.")] = None,
    plot: Annotated[Path | None, _file("--plot", "Draw the self-similarity and the boundaries, as a PNG.")] = None,
    split: Annotated[Path | None, typer.Option(metavar="DIR", help="Write a tagged file for each track.")] = None,
    truth: Annotated[Path | None, _file("--truth", "A cue sheet of the true starts: print the errors.")] = None,
) -> None:
    """Find where each track of a DJ mix starts, and name those that the library has.

    Example: hashprint segment set.mp3 --tracks 14 --cue set.cue
    """
    from bot.cli import _mix_output as output
    from bot.cli._listening import listening_bar
    from hashprint.segment._request import MixRequest, read_count
    from hashprint.segment._tempo_key import has_essentia
    from hashprint.segment._tracklist import load_tracklist
    from index.mixes._segment import segment_mix

    count = None if tracks is None else read_count(tracks)
    request = MixRequest(count, load_tracklist(tracklist) if tracklist else None, shortest, longest)
    true_starts_s = output.true_starts_s(truth) if truth else None
    wanted = {"cue": cue, "csv": csv, "labels": labels, "chapters": chapters, "plot": plot}
    targets = {form: path for form, path in wanted.items() if path}
    output.check_targets(targets, [mix, tracklist, truth], as_json)
    if bpm and not has_essentia():
        raise UsageError('--bpm needs essentia. In the project\'s folder, run: pip install ".[essentia]"')
    if str(mix) == "-" and split:
        raise UsageError("--split reads the mix twice, so it cannot come from standard input. Give it as a file.")
    generation = _generation(data) if library else None
    try:
        with listening_bar() as progress:
            source = sys.stdin.buffer if str(mix) == "-" else mix
            tempo_key = generation is not None if bpm is None else bpm
            found = segment_mix(source, request, generation, tempo_key=tempo_key, progress=progress)
    except AudioError as error:
        if not as_json:
            raise
        say_json({"query": str(mix), "error": str(error)})
        raise typer.Exit(1) from None
    for note in found.notes:
        warn(str(note))
    if as_json:
        say_json({"query": str(mix)} | output.as_json(found, true_starts_s))
    else:
        (warn if output.STANDARD_OUTPUT in targets.values() else say)(output.as_text(found, true_starts_s))
    output.write_all(found, mix, targets, split)


def _generation(data: Path | None) -> Generation | None:
    from bot._settings import load_settings

    folder = load_settings(data=data).data
    if any(folder.glob("*")):  # or else loading the engine would be wasted
        from index._library import Library

        with suppress(NoIndexError):
            return Library(folder).generation()
    warn("There is no index, so tracks are told apart but not named. `hashprint index` makes one.")
    return None
