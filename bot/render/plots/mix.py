"""A mix's self-similarity, with a frame round each track and its name beside it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import FuncFormatter, MultipleLocator

from bot.render.plots.figure import as_png, label
from hashprint.util.timefmt import clock
from index.mixes.mix import Mix

_SIDE_IN = 7.0
_LABEL_ROWS = 44
_TICK_STEPS_S = (15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200)


def draw_mix(mix: Mix, title: str) -> bytes:
    figure = Figure(figsize=(_SIDE_IN + 4.8, _SIDE_IN + 1.0), dpi=120)
    width_in, height_in = figure.get_size_inches()
    axes = figure.add_axes((0.8 / width_in, 0.45 / height_in, _SIDE_IN / width_in, _SIDE_IN / height_in))
    low, high = np.percentile(mix.similarity, [20, 98])
    axes.imshow(mix.similarity, cmap="magma", vmin=low, vmax=high, extent=(0, mix.duration_s, mix.duration_s, 0))
    step_s = next(step_s for step_s in _TICK_STEPS_S if mix.duration_s / step_s <= 9)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MultipleLocator(step_s))
        axis.set_major_formatter(FuncFormatter(lambda time_s, _: clock(time_s)))
    axes.set_title(label(title, 70), loc="left")
    for segment in mix.segments:
        side_s, style = segment.end_s - segment.start_s, ":" if segment.is_unsure else "-"
        corner = (segment.start_s, segment.start_s)
        axes.add_patch(Rectangle(corner, side_s, side_s, fill=False, edgecolor="cyan", linestyle=style, linewidth=1.2))
    _name_tracks(axes, mix)
    return as_png(figure)


def _name_tracks(axes: Axes, mix: Mix) -> None:
    """Writes each name level with its track, leaving out those that would collide."""
    taken_to_s = -np.inf
    for number, segment in enumerate(mix.segments, 1):
        middle_s = (segment.start_s + segment.end_s) / 2
        if middle_s >= taken_to_s:
            taken_to_s = middle_s + mix.duration_s / _LABEL_ROWS
            name = f"{number}.  {clock(segment.start_s)}  {label(segment.entry.name, 40)}"
            axes.text(1.015 * mix.duration_s, middle_s, name, va="center", fontsize=9)
