"""Each method's own picture of an answer."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.ticker import FuncFormatter, MaxNLocator

from bot.render.plots.figure import BLUE, GREY, ORANGE, Words, as_png, label, new_figure, tidy, words_for
from bot.render.wording import track_name
from hashprint.methods.base import Detail
from hashprint.util.timefmt import clock
from index.search.methods import Examination

_BARS = 12


def draw_method(examination: Examination, language: str = "en") -> bytes:
    """A PNG of the distance curve, and any bits, if the method slides the clip; else of the distortion per track."""
    answer, detail, say = examination.answer, examination.detail, words_for("method_picture", language)
    figure = new_figure(5.5 if detail and detail.agreement is not None else 4.2)
    if not answer.matches:
        figure.text(0.5, 0.5, say("silence"), ha="center")
        return as_png(figure)
    name = label(track_name(answer.matches[0].track))
    figure.suptitle(f"{answer.method}: {say(answer.verdict)}\n{name}", fontweight="bold")
    if detail is None:
        _draw_distortions(figure.subplots(), examination, say)
    elif detail.agreement is None:
        _draw_curve(figure.subplots(), detail, examination.decoy_distance, say)
    else:
        above, below = figure.subplots(2)
        _draw_curve(above, detail, examination.decoy_distance, say)
        _draw_bits(below, detail, say)
    return as_png(figure)


def _draw_curve(axes: Axes, detail: Detail, decoy: float, say: Words) -> None:
    curve, least = detail.curve, int(detail.curve.argmin())
    tidy(axes).plot(np.arange(len(curve)) * detail.hop_s, curve, color=BLUE, linewidth=0.7)
    minimum = say("minimum", distance=float(curve[least]), place=clock(least * detail.hop_s))
    axes.plot(least * detail.hop_s, curve[least], "o", color=ORANGE, label=minimum)
    axes.axhline(decoy, color=GREY, linestyle="--", label=say("chance"))
    axes.set(xlabel=say("place"), ylabel=say("distance"), ylim=(-0.04, None))
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 1.5, 3, 6, 10], integer=True))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda time_s, _: clock(time_s)))
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)


def _draw_bits(axes: Axes, detail: Detail, say: Words) -> None:
    assert detail.agreement is not None
    frames, bands = detail.agreement.shape
    extent = (0, frames * detail.hop_s, 0.5, bands + 0.5)
    colours = ListedColormap(["#f3d9c6", BLUE])
    axes.imshow(detail.agreement.T, colours, vmin=0, vmax=1, origin="lower", aspect="auto", extent=extent)
    axes.set_title(say("bits", share=float(detail.agreement.mean())), fontsize="medium")
    axes.set(xlabel=say("clip_time"), ylabel=say("band"))


def _draw_distortions(axes: Axes, examination: Examination, say: Words) -> None:
    tracks, distortions = zip(*examination.distances[:_BARS], strict=True)
    bars = tidy(axes).barh(range(len(tracks)), distortions, color=[ORANGE] + [BLUE] * (len(tracks) - 1))
    axes.bar_label(bars, fmt="%.2f", padding=3, fontsize="small")
    axes.set_yticks(range(len(tracks)), [label(track_name(track), 28) for track in tracks], fontsize="small")
    axes.invert_yaxis()
    axes.margins(x=0.15)
    axes.set_xlabel(say("distortion", shown=len(tracks), tracks=len(examination.distances)))
