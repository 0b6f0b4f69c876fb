"""An evaluation at a glance: a grid of conditions by methods for each main figure, and the calibration."""

import numpy as np
from matplotlib.axes import Axes

from bot.render.plots.figure import GREY, as_png, label, new_figure, tidy
from index.evaluation.run import Evaluation

_GRIDS = (
    ("top1", "Top-1, %", "Blues"),
    ("recall", 'Right and "match", %', "Blues"),
    ("false_accepts", "False accepts, %", "Oranges"),
)


def draw_evaluation(evaluation: Evaluation) -> bytes:
    methods = [figures.method for figures in evaluation.overall]
    conditions = list(dict.fromkeys(figures.condition for figures in evaluation.results))
    grid_height_in = min(1.3 + 0.26 * len(conditions), 30)
    figure = new_figure(grid_height_in + 3.2, max(8, 2 + 1.4 * len(methods)))
    kind = "Simulated clips" if evaluation.simulated else "Recordings"
    figure.suptitle(f"{kind}; tracks searched: {evaluation.tracks:,}", fontweight="bold")
    above, below = figure.subfigures(2, squeeze=False, height_ratios=(grid_height_in, 3)).ravel()
    for axes, (field, title, colours) in zip(above.subplots(1, len(_GRIDS), sharey=True), _GRIDS, strict=True):
        shares = np.array([getattr(figures, field) for figures in evaluation.results], float)
        _draw_grid(axes, shares.reshape(len(methods), -1).T, colours)
        axes.set_title(title, fontsize="medium")
        axes.set_xticks(range(len(methods)), methods, rotation=35, ha="right", rotation_mode="anchor")
        axes.set_yticks(range(len(conditions)), [label(condition, 30) for condition in conditions])
    _draw_calibration(below.subplots(), evaluation, methods)
    return as_png(figure)


def _draw_grid(axes: Axes, shares: np.ndarray, colours: str) -> None:
    axes.imshow(shares, colours, vmin=0, vmax=1, aspect="auto")
    for (row, column), share in np.ndenumerate(shares):
        text = "–" if np.isnan(share) else f"{100 * share:.0f}"
        axes.text(column, row, text, ha="center", va="center", color="white" if share > 0.55 else "black")


def _draw_calibration(axes: Axes, evaluation: Evaluation, methods: list[str]) -> None:
    tidy(axes).plot((0, 1), (0, 1), color=GREY, linestyle="--", label="ideal")
    for method in methods:
        rows = [row for row in evaluation.calibration if row.method == method]
        axes.plot([row.mean_confidence for row in rows], [row.right for row in rows], "o-", label=method)
    axes.set(xlabel="Confidence", ylabel="Share right")
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
