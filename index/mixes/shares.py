"""How much of a mix each recognised track explains, second by second, in the bass, the middle and the treble.

A track's stored prints are turned back into rough features. The mix's features are regressed on those of all the
tracks that may be playing, so a drum pattern that two tracks have in common goes to the one that explains it better.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hashprint.arrays import Features, Prints
from hashprint.fingerprint.filters import Filters
from hashprint.fingerprint.hashprints import to_signs
from hashprint.fingerprint.params import FRAMES_PER_S
from hashprint.matching.shifts import lowered
from index.monitor.buffer import PAGE_FRAMES
from index.monitor.tracker import Step

_BAND_EDGES = (0, 40, 96)  # constant-Q bins: from 55 Hz, 175 Hz and 880 Hz
_PAGE_S = PAGE_FRAMES // FRAMES_PER_S
_ROUNDS = 6
_PITCH_PAGES = 12

Pages = Mapping[int, NDArray[np.float16]]


@dataclass(frozen=True)
class Prediction:
    """What one track would add to the mix."""

    first_page: int
    prints: Prints  # the track's word for each frame of whole pages; 0 where it was not followed
    filters: Filters

    @property
    def first_frame(self) -> int:
        return self.first_page * PAGE_FRAMES

    @property
    def pages(self) -> range:
        return range(self.first_page, self.first_page + len(self.prints) // PAGE_FRAMES)

    def features(self, page: int) -> Features:
        """(frames, bins), at the track's own pitch."""
        signs = to_signs(self.prints[(page - self.first_page) * PAGE_FRAMES :][:PAGE_FRAMES]).astype(np.float32)
        return Filters(self.filters.weights[::-1].transpose(0, 2, 1)).apply_centred(signs)


def predict(track: Prints, steps: Sequence[Step], filters: Filters) -> Prediction:
    """The track as the steps played it, loops and jumps included. Where steps overlap, the better one counts."""
    first_page = max(min(step.first for step in steps), 0) // PAGE_FRAMES
    origin, end = first_page * PAGE_FRAMES, max(step.first + len(step.agreement) for step in steps)
    prints = np.zeros(-(-(end - origin) // PAGE_FRAMES) * PAGE_FRAMES, track.dtype)
    for step in sorted(steps, key=lambda step: step.agreement.mean()):
        frames = np.arange(max(step.first, 0), step.first + len(step.agreement))
        places = np.rint(step.alignment.place_at(0) + frames * step.alignment.tempo).astype(int)
        prints[frames - origin] = track.take(places, mode="clip") * ((places >= 0) & (places < len(track)))
    return Prediction(first_page, prints, filters)


def measure_pitch(prediction: Prediction, pages: Pages, rough_semitones: float) -> float:
    """The mix's pitch above the track's, from a parabola through whole-bin shifts.

    Following tries half bins too, and favours them: averaging two bins also smooths noise away.
    """
    heard = [page for page in prediction.pages if page in pages]
    centre, fits = round(2 * rough_semitones), np.zeros(3)
    for page in heard[:: len(heard) // _PITCH_PAGES + 1]:
        mix, track = pages[page].astype(np.float32), prediction.features(page)
        track[:, : _BAND_EDGES[1]] = 0  # the bins of the bass overlap, and a room colours them
        fits += [np.vdot(lowered(mix, (centre + shift) / 2), track) for shift in (-1, 0, 1)]
    below, middle, above = fits
    bend = 2 * middle - below - above
    return (centre + float(np.clip((above - below) / (2 * bend), -1, 1))) / 2 if bend > 0 else rough_semitones


def band_weights(predictions: Sequence[Prediction], pitches_semitones: Sequence[float], pages: Pages) -> list[Features]:
    """For each prediction, (seconds, bands) from its first page: its standardised regression weight.

    That is about 0.7 for a track played alone and 0 for none. It is NaN where the mix was skipped as plainly unchanged.
    """
    weights = [np.full((len(one.pages) * _PAGE_S, len(_BAND_EDGES)), np.nan, np.float32) for one in predictions]
    playing = defaultdict(list)
    for number, prediction in enumerate(predictions):
        for page in prediction.pages:
            playing[page].append(number)
    for rows, prediction in zip(weights, predictions, strict=True):
        rows[~prediction.prints.reshape(-1, FRAMES_PER_S).any(axis=1)] = 0
    for page in playing.keys() & pages.keys():
        tracks = [lowered(predictions[at].features(page), -pitches_semitones[at]) for at in playing[page]]
        for at, found in zip(playing[page], _regress(pages[page].astype(np.float32), tracks), strict=True):
            weights[at][(page - predictions[at].first_page) * _PAGE_S :][:_PAGE_S] = found
    return weights


def _regress(mix: Features, tracks: Sequence[Features]) -> Features:
    """(tracks, seconds, bands), by coordinate descent. No track gains by another's negative weight."""
    rows = np.stack([mix, *tracks]).reshape(len(tracks) + 1, _PAGE_S, FRAMES_PER_S, -1)
    products = np.add.reduceat(np.einsum("isfb,jsfb->ijsb", rows, rows), _BAND_EDGES, axis=3)
    norms = np.sqrt(np.einsum("iisb->isb", products)) + 1e-6
    cosines = products / norms / norms[:, None]
    weights = np.zeros_like(norms[1:])
    for _ in range(_ROUNDS if len(tracks) > 1 else 1):
        for at in range(len(tracks)):
            weights[at] = 0
            weights[at] = cosines[0, at + 1] - (cosines[at + 1, 1:] * weights.clip(0)).sum(axis=0)
    return weights
