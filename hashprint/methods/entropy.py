"""Matching entropy signatures by Hamming distance, at several sub-frame shifts of the clip."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from cython_ext import hamming
from hashprint.arrays import Prints, Samples
from hashprint.methods.base import Detail, Scores, Stored
from hashprint.methods.entropy_signature import BARK_EDGES_HZ, FRAME, HOP, RATE_HZ, signature

_SHIFTS = range(0, HOP, HOP // 4)  # a clip's frames may fall anywhere between the track's
_HEARD_BANDS = int(np.sum(BARK_EDGES_HZ[1:] <= 8000))  # voice notes hold nothing higher
_HEARD = np.uint64((1 << _HEARD_BANDS) - 1)


@dataclass(frozen=True)
class Entropy:
    form: str = "own"

    shortest_s = (FRAME + 2 * HOP) / RATE_HZ
    row_limit = 10_000_000  # about 500 hours

    def fingerprint(self, blocks: Iterable[Samples]) -> Stored:
        return signature(blocks, self.form)

    def compare(self, clip: Samples, tracks: Sequence[Stored]) -> Scores:
        """Each track's distance, which is twice the share of bits that differ at the best offset."""
        shifted = self._shifted(clip)
        lengths = np.array([len(track) for track in tracks], np.int64)
        ends = np.cumsum(lengths)
        prints = np.concatenate(tracks) & _HEARD
        found = np.array([hamming.scan(prints, ends - lengths, ends, words) for words in shifted], np.float64)
        for short in np.flatnonzero(lengths < len(shifted[0])).tolist():
            found[:, :, short] = [_within_clip(tracks[short] & _HEARD, words) for words in shifted]
        best = found[:, 0].argmin(axis=0)
        differing, places = found[best, :, np.arange(len(tracks))].T
        offsets_s = (places * HOP - np.array(_SHIFTS)[best]) / RATE_HZ
        return Scores(2 * differing / (len(shifted[0]) * _HEARD_BANDS), offsets_s)

    def detail(self, clip: Samples, track: Stored) -> Detail:
        prints = track & _HEARD
        pairs = [(prints, words) if len(prints) >= len(words) else (words, prints) for words in self._shifted(clip)]
        longer, shorter = min(pairs, key=lambda pair: hamming.distances(*pair).min())
        differing = hamming.distances(longer, shorter)
        flipped = longer[differing.argmin() :][: len(shorter)] ^ shorter
        agreement = (flipped[:, None] >> np.arange(_HEARD_BANDS, dtype=np.uint64)) & 1 == 0
        return Detail(HOP / RATE_HZ, 2 * differing / agreement.size, agreement)

    def _shifted(self, clip: Samples) -> list[Prints]:
        length = len(clip) - _SHIFTS[-1]
        return [signature([clip[shift : shift + length]], self.form) & _HEARD for shift in _SHIFTS]


def _within_clip(track: Prints, clip: Prints) -> tuple[float, float]:
    """A track shorter than the clip slides along the clip; the frames left over differ as by chance."""
    left_over = (len(clip) - len(track)) * _HEARD_BANDS / 2
    if not len(track):
        return left_over, 0
    differing = hamming.distances(clip, track)
    return differing.min() + left_over, -int(differing.argmin())
