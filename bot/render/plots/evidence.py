"""The picture behind "Why?" for a recording: its lead over other tracks, and what it shares with the clip."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from bot.render.plots.figure import GREEN, GREY, PHONE_TEXT_SIZE, Words, as_png, label, new_figure, tidy, words_for
from bot.render.wording import track_name
from hashprint.arrays import Features
from hashprint.util.timefmt import clock
from index.search.explain.lead import Lead
from index.search.explain.recording import Evidence


def draw_evidence(evidence: Evidence, lead: Lead | None, language: str = "en") -> bytes:
    figure, say = new_figure(8.4), words_for("why_picture", language)
    if lead:
        rows = figure.add_gridspec(2, height_ratios=[1, 2.1])
        _bars(figure.add_subfigure(rows[0]).subplots(), evidence, lead, say)
        rest = figure.add_subfigure(rows[1])
    else:
        figure.suptitle(label(track_name(evidence.match.track), 38), size=15, weight="bold")
    clip, track, bits = (rest if lead else figure).subplots(3, sharex=True, height_ratios=[3, 3, 2])
    _spectrogram(clip, evidence, evidence.clip_picture, say)
    _spectrogram(track, evidence, evidence.track_picture, say)
    heard = evidence.peak_is_heard
    by_chance = round(evidence.heard_by_chance * len(heard))
    clip.set_title(say("clip", count=int(heard.sum()), chance=by_chance), loc="left", size=PHONE_TEXT_SIZE)
    track.set_title(say("track"), loc="left", size=PHONE_TEXT_SIZE)
    _bits(bits, evidence, say)
    for axes in (clip, track, bits):
        axes.tick_params(labelsize=11)
    return as_png(figure)


def _bars(axes: Axes, evidence: Evidence, lead: Lead, say: Words) -> None:
    for row, (track, score) in enumerate([(evidence.match.track, lead.score), *lead.rivals]):
        axes.barh(-row, score, height=0.32, color=GREY if row else GREEN)
        axes.text(0, 0.24 - row, label(track_name(track), 42), size=PHONE_TEXT_SIZE, weight="normal" if row else "bold")
    axes.set_ylim(-len(lead.rivals) - 0.4, 0.9)
    axes.set_title(say("lead"), loc="left", size=15)
    axes.set_axis_off()


def _spectrogram(axes: Axes, evidence: Evidence, picture: Features | None, say: Words) -> None:
    if picture is not None:
        times_s = np.linspace(evidence.start_s, evidence.end_s, len(picture) + 1)
        frequencies_hz = np.linspace(0, evidence.top_hz, picture.shape[1] + 1)
        axes.pcolormesh(times_s, frequencies_hz, picture.T, cmap="Greys", vmin=0, vmax=1.25, rasterized=True)
    heard = evidence.peak_times_s[evidence.peak_is_heard], evidence.peak_frequencies_hz[evidence.peak_is_heard]
    axes.scatter(*heard, s=16, color=GREEN, edgecolors="white", linewidths=0.4, zorder=3)
    axes.set(yscale="log", ylim=(120, evidence.top_hz))
    axes.set_yticks([200, 1000, 3000], [say("hertz", count=200), say("kilohertz", count=1), say("kilohertz", count=3)])
    axes.yaxis.set_minor_locator(NullLocator())


def _bits(axes: Axes, evidence: Evidence, say: Words) -> None:
    """The running total of agreeing bits, less the half that agree by chance. A slight excess adds up to a lot."""
    excess = np.concatenate([[0], np.cumsum((evidence.bits_agree - 0.5).sum(axis=1))])
    tidy(axes).fill_between(np.linspace(evidence.start_s, evidence.end_s, len(excess)), excess, color=GREEN, alpha=0.7)
    axes.axhline(0, color="black", linestyle="--", linewidth=1)
    axes.text(evidence.end_s, 0, say("chance") + " ", size=12, ha="right", va="bottom")
    axes.set_title(say("bits"), loc="left", size=PHONE_TEXT_SIZE)
    axes.set_xlabel(say("place"), size=12)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda at_s, _: clock(at_s)))
