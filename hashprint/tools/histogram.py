"""How a file's sample values are spread, in each channel and in their mean."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Samples
from hashprint.audio.decode import FileFacts, Source, stream_channels
from hashprint.tools.limits import check_length

BINS = 256  # of equal width, from -1 to 1; the outer two also take what lies beyond
_MOST_VALUES = 1 << 30  # over all channels: 200 minutes of a CD
_FULL_SCALE = 32_767 / 32_768


@dataclass
class Histogram:
    name: str  # "left", "right", a channel's number, or "mono"
    counts: NDArray[np.int64] = field(default_factory=lambda: np.zeros(BINS, np.int64))
    peak: float = 0.0
    energy: float = 0.0
    clipped: int = 0  # samples at or beyond full scale

    @property
    def rms(self) -> float:
        return float(np.sqrt(self.energy / self.counts.sum()))

    def add(self, samples: Samples) -> None:
        sizes = np.abs(samples)
        bins = np.floor(samples * (BINS // 2)).clip(-BINS // 2, BINS // 2 - 1).astype(np.intp) + BINS // 2
        self.counts += np.bincount(bins, minlength=BINS)
        self.peak = max(self.peak, float(sizes.max(initial=0)))
        self.energy += float(np.square(samples, dtype=np.float64).sum())
        self.clipped += int(np.count_nonzero(sizes >= _FULL_SCALE))


def histograms(source: Source) -> list[Histogram]:
    """A histogram for each channel and then one for the mono mix. A mono file has only one."""
    mono, facts = Histogram("mono"), FileFacts()
    each: list[Histogram] = []
    for channels, rate_hz in stream_channels(source, facts):
        check_length(max(facts.decoded_s, facts.claimed_s or 0), rate_hz * len(channels), _MOST_VALUES)
        each += [Histogram(str(number + 1)) for number in range(len(each), len(channels))]
        for histogram, samples in zip(each, channels, strict=False):
            histogram.add(samples)
        mono.add(channels.mean(axis=0))
    if len(each) == 2:
        each[0].name, each[1].name = "left", "right"
    return [*each, mono] if len(each) > 1 else [mono]
