"""What `hashprint evaluate` shows people."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from bot.cli.terminal import counted

if TYPE_CHECKING:
    from index.evaluation.metrics import Calibration, Figures
    from index.evaluation.run import Evaluation

_HEADINGS = ("clips", "top-1", "top-5", "MRR", "prec.", "recall", "F", "false", "RTF")
_LEGEND = """\
clips: known + unknown. recall: right and "match". prec.: of all "match", right.
false: "match" on unknown music. RTF: time to search over the clip's length."""


def evaluation_text(evaluation: Evaluation) -> str:
    tracks = counted(evaluation.tracks, "track")
    if evaluation.simulated:
        paragraphs = [
            f"Simulated clips against {tracks}, with {evaluation.held_out_tracks:,} more held out as unknown."
        ]
    else:
        paragraphs = [f"Recordings against {tracks}."]
    for overall in evaluation.overall:
        own = [figures for figures in evaluation.results if figures.method == overall.method]
        rows = [_figures_row(figures) for figures in (own if len(own) == 1 else [*own, overall])]
        paragraphs.append(_table([(overall.method, *_HEADINGS), *rows]))
        if overall.kinds["performance"] or overall.kinds["melody"]:
            rows = [(f"  {figures.condition}", *map(str, figures.kinds.values())) for figures in own]
            paragraphs.append(_table([("answered as", *overall.kinds), *rows]))
        if rows := [_calibration_row(row) for row in evaluation.calibration if row.method == overall.method]:
            paragraphs.append(_table([("confidence", "answers", "mean", "right"), *rows]))
    return "\n\n".join([*paragraphs, _LEGEND])


def _figures_row(row: Figures) -> Sequence[str]:
    shares = [_shown(share, ".0%") for share in (row.top1, row.top5, row.precision, row.recall)]
    return (
        f"  {row.condition}",
        f"{row.known_clips}+{row.unknown_clips}",
        *shares[:2],
        _shown(row.mrr, ".2f"),
        *shares[2:],
        _shown(row.f_measure, ".2f"),
        _shown(row.false_accepts, ".1%"),
        f"{row.real_time_factor:.3f}",
    )


def _calibration_row(row: Calibration) -> Sequence[str]:
    span = f"  {row.confidence_from:g} to {row.confidence_to:g}"
    return span, str(row.answers), f"{row.mean_confidence:.1%}", f"{row.right:.1%}"


def _shown(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)


def _table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join([name.ljust(widths[0]), *map(str.rjust, cells, widths[1:])]) for name, *cells in rows)
