"""What the signal tools found, in words. The terminal prints the same, without the markup."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from bot.render.html import Html, join
from bot.render.texts import Texts

if TYPE_CHECKING:
    from hashprint.tools.compare import Comparison
    from hashprint.tools.histogram import Histogram
    from hashprint.tools.quantize import Quantized


def channel_name(name: str, texts: Texts) -> Html:
    return texts.say("histogram.channel", number=name) if name.isdigit() else texts.say(f"histogram.{name}")


def render_histograms(histograms: Sequence[Histogram], texts: Texts) -> Html:
    return join(
        texts.say("histogram.line", name=channel_name(one.name, texts), peak=one.peak, rms=one.rms, clipped=one.clipped)
        for one in histograms
    )


def render_quantized(quantized: Quantized, bits: int, factor: int, texts: Texts) -> Html:
    lines = [texts.say("quantize.result", bits=bits, rate_hz=quantized.rate_hz)]
    if quantized.snr_db is None:
        lines.append(texts.say("quantize.unchanged"))
    else:
        lines.append(texts.say("quantize.snr", snr_db=quantized.snr_db))
    if factor > 1 and quantized.rounding_snr_db is not None:
        lines.append(texts.say("quantize.rounding", snr_db=quantized.rounding_snr_db))
    return join(lines)


def render_comparison(comparison: Comparison, texts: Texts) -> Html:
    if comparison.identical:
        return texts.say("compare.identical")
    first, second, offset_s = comparison.first, comparison.second, comparison.offset_s
    if comparison.snr_db is None:
        lines = [texts.say("compare.same_where_shared")]
    else:
        lines = [texts.say("compare.result", snr_db=comparison.snr_db, error=comparison.largest_error)]
    if first.rate_hz != second.rate_hz:
        lines.append(texts.say("compare.rates", first=first.rate_hz, second=second.rate_hz))
    if first.channels != second.channels:
        lines.append(texts.say("compare.channels", first=first.channels, second=second.channels))
    if comparison.lengths_differ:
        lines.append(texts.say("compare.lengths", first=first.duration_s, second=second.duration_s))
    if offset_s is None:
        lines.append(texts.say("compare.unrelated"))
    elif offset_s:
        key = "compare.starts_later" if offset_s > 0 else "compare.starts_earlier"
        lines.append(texts.say(key, offset_s=abs(offset_s), samples=round(abs(offset_s) * first.rate_hz)))
    return join([*lines, texts.say("compare.compared", seconds=comparison.compared_s)])
