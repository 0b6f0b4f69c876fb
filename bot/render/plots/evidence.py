"""The picture behind "Why?" for a recording: the clip above the track, the peaks and the bits that they share."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from bot.render.answer import track_name
from bot.render.plots.figure import GREEN, PHONE_TEXT_SIZE, Words, as_png, label, new_figure, words_for
from hashprint.arrays import Features
from hashprint.util.timefmt import clock
from index.search.explain import Evidence

_RED = "#e0361f"


def draw_evidence(evidence: Evidence, language: str = "en") -> bytes:
    figure, say = new_figure(8.4), words_for("why_picture", language)
    clip, track, bits = figure.subplots(3, sharex=True, height_ratios=[3, 3, 1.4])
    heard = evidence.peak_is_heard
    figure.suptitle(label(track_name(evidence.match.track), 38), size=15, weight="bold")
    _spectrogram(clip, evidence, evidence.clip_picture, say)
    _spectrogram(track, evidence, evidence.track_picture, say)
    share = heard.sum() / max(len(heard), 1)
    clip.set_title(say("clip", share=share, chance=evidence.heard_by_chance), loc="left", size=PHONE_TEXT_SIZE)
    track.set_title(say("track"), loc="left", size=PHONE_TEXT_SIZE)
    missed = evidence.peak_times_s[~heard], evidence.peak_frequencies_hz[~heard]
    track.scatter(*missed, s=12, marker="x", color=_RED, linewidths=0.8, label=say("not_heard"))
    track.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2, frameon=False, fontsize=12, markerscale=1.8)
    _bits(bits, evidence, say)
    for axes in (clip, track, bits):
        axes.tick_params(labelsize=11)
    return as_png(figure)


def _spectrogram(axes: Axes, evidence: Evidence, picture: Features | None, say: Words) -> None:
    if picture is not None:
        times_s = np.linspace(evidence.start_s, evidence.end_s, len(picture) + 1)
        frequencies_hz = np.linspace(0, evidence.top_hz, picture.shape[1] + 1)
        axes.pcolormesh(times_s, frequencies_hz, picture.T, cmap="Greys", vmin=0, vmax=1.25, rasterized=True)
    heard = evidence.peak_times_s[evidence.peak_is_heard], evidence.peak_frequencies_hz[evidence.peak_is_heard]
    axes.scatter(*heard, s=22, color=GREEN, edgecolors="white", linewidths=0.4, label=say("in_both"), zorder=3)
    axes.set(yscale="log", ylim=(120, evidence.top_hz))
    axes.set_yticks([200, 500, 1000, 2000, 4000], [say("hertz", count=200), "500", say("kilohertz", count=1), "2", "4"])
    axes.yaxis.set_minor_locator(NullLocator())


def _bits(axes: Axes, evidence: Evidence, say: Words) -> None:
    """Each frame's agreeing bits are stacked from the bottom, so that their share can be seen."""
    agree = evidence.bits_agree if len(evidence.bits_agree) else np.zeros((1, 64), bool)
    extent = (evidence.start_s, evidence.end_s, 0, 64)
    colours = ListedColormap(["#f6d9d4", GREEN])
    axes.imshow(np.sort(agree).T, cmap=colours, vmin=0, vmax=1, extent=extent, aspect="auto", interpolation="nearest")
    axes.axhline(32, color="black", linestyle="--", linewidth=1)
    axes.set_yticks([0, 32, 64])
    axes.set_title(say("bits", share=agree.mean()), loc="left", size=PHONE_TEXT_SIZE)
    axes.set_xlabel(say("place"), size=12)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda at_s, _: clock(at_s)))
