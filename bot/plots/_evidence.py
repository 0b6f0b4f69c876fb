"""The picture behind "Why?": the clip above the track, the peaks that both have, and the bits that agree."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from bot.plots._figure import as_png, label, new_figure
from hashprint._arrays import Features
from index.search._evidence import Evidence

_GREEN, _RED = "#00a14b", "#e0361f"
_TEXT_SIZE = 13  # readable with the picture as wide as a phone


def draw_evidence(evidence: Evidence) -> bytes:
    figure = new_figure(8.4)
    clip, track, bits = figure.subplots(3, sharex=True, height_ratios=[3, 3, 1.4])
    found, heard = evidence.match.track, evidence.peak_is_heard
    figure.suptitle(label(" – ".join(filter(None, [found.artist, found.title])), 42), size=15, weight="bold")
    _spectrogram(clip, evidence, evidence.clip_picture)
    _spectrogram(track, evidence, evidence.track_picture)
    share = f"{heard.sum() / max(len(heard), 1):.0%} of the track's peaks (chance: {evidence.heard_by_chance:.0%})"
    clip.set_title(f"The clip has {share}", loc="left", size=_TEXT_SIZE)
    track.set_title("The track", loc="left", size=_TEXT_SIZE)
    missed = evidence.peak_times_s[~heard], evidence.peak_frequencies_hz[~heard]
    track.scatter(*missed, s=12, marker="x", color=_RED, linewidths=0.8, label="not heard")
    track.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2, frameon=False, fontsize=12, markerscale=1.8)
    _bits(bits, evidence)
    for axes in (clip, track, bits):
        axes.tick_params(labelsize=11)
    return as_png(figure)


def _spectrogram(axes: Axes, evidence: Evidence, picture: Features | None) -> None:
    if picture is not None:
        times_s = np.linspace(evidence.start_s, evidence.end_s, len(picture) + 1)
        frequencies_hz = np.linspace(0, evidence.top_hz, picture.shape[1] + 1)
        axes.pcolormesh(times_s, frequencies_hz, picture.T, cmap="Greys", vmin=0, vmax=1.25, rasterized=True)
    heard = evidence.peak_times_s[evidence.peak_is_heard], evidence.peak_frequencies_hz[evidence.peak_is_heard]
    axes.scatter(*heard, s=22, color=_GREEN, edgecolors="white", linewidths=0.4, label="in both", zorder=3)
    axes.set(yscale="log", ylim=(120, evidence.top_hz))
    axes.set_yticks([200, 500, 1000, 2000, 4000], ["200 Hz", "500", "1 kHz", "2", "4"])
    axes.yaxis.set_minor_locator(NullLocator())


def _bits(axes: Axes, evidence: Evidence) -> None:
    """Each frame's agreeing bits are stacked from the bottom, so that their share can be seen."""
    agree = evidence.bits_agree if len(evidence.bits_agree) else np.zeros((1, 64), bool)
    extent = (evidence.start_s, evidence.end_s, 0, 64)
    colours = ListedColormap(["#f6d9d4", _GREEN])
    axes.imshow(np.sort(agree).T, cmap=colours, vmin=0, vmax=1, extent=extent, aspect="auto", interpolation="nearest")
    axes.axhline(32, color="black", linestyle="--", linewidth=1)
    axes.set_yticks([0, 32, 64])
    axes.set_title(f"{agree.mean():.0%} of the bits agree (chance: 50%)", loc="left", size=_TEXT_SIZE)
    axes.set_xlabel("Place in the track", size=12)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda at_s, _: f"{int(at_s // 60)}:{int(at_s % 60):02}"))
