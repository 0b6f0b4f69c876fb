"""Sample values, a panel to a channel."""

from collections.abc import Sequence

import numpy as np

from bot.render.html import plain
from bot.render.plots.figure import BLUE, ORANGE, as_png, new_figure, tidy
from bot.render.texts import Texts
from bot.render.tools import channel_name
from hashprint.tools.histogram import BINS, Histogram


def draw_histograms(histograms: Sequence[Histogram], language: str = "en") -> bytes:
    texts, columns = Texts(language), 1 + len(histograms) // 10
    rows = -(-len(histograms) // columns)
    figure = new_figure(1.2 + 1.5 * rows, 2 + 4 * columns)
    panels = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False).ravel()
    for axes, histogram in zip(panels, histograms, strict=False):
        colour = ORANGE if histogram.name == "mono" else BLUE
        tidy(axes).stairs(histogram.counts, np.linspace(-1, 1, BINS + 1), baseline=0.5, fill=True, color=colour)
        axes.set_title(plain(channel_name(histogram.name, texts)), loc="left", fontsize="medium")
    for axes in panels[len(histograms) :]:
        axes.set_visible(False)
    # On a linear scale, the few samples that clip would not show.
    panels[0].set(yscale="log", ylim=(0.5, 2 * max(histogram.counts.max() for histogram in histograms)))
    figure.supxlabel(plain(texts.say("histogram.value")), fontsize="medium")
    figure.supylabel(plain(texts.say("histogram.count")), fontsize="medium")
    return as_png(figure)
