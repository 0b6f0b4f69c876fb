"""Slides a clip along whole tracks, and gives each track's best place."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cython_ext import hamming, lines
from hashprint.arrays import Features, Prints
from hashprint.fingerprint.params import BITS
from hashprint.fingerprint.peaks import Peaks
from hashprint.matching.query import Words

Places = tuple[NDArray[np.float64], NDArray[np.int64]]  # each track's best score, and the clip's start frame in it

_SALIENCE_UNIT = 4  # the scan's five bits then hold all but one value in 200


def scan_prints(tracks: Sequence[Prints], clip: Words) -> Places:
    """By Hamming distance. A score is the agreement in standard deviations."""
    if not len(clip.prints):
        return np.zeros(len(tracks)), np.zeros(len(tracks), np.int64)
    gap, count = int(clip.places[-1]), BITS * len(clip.prints)  # silence around each track, so a clip may overhang it
    silence, edges = np.zeros(gap, np.uint64), np.cumsum([0, *(len(track) + gap for track in tracks)])
    words = joined([silence, *(part for track in tracks for part in (track, silence))])
    bits, offsets = hamming.scan(words, edges[:-1], edges[1:] + gap, clip.prints, places=clip.places)
    return np.maximum(count - 2.0 * bits, 0) / np.sqrt(count), offsets.astype(np.int64) - gap


def scan_peaks(tracks: Sequence[Peaks], salience: Features) -> Places:
    """By the clip's salience (frames, bins) at each track's peaks."""
    sums, offsets = lines.scan_peaks(salience * _SALIENCE_UNIT, list(tracks))
    return sums / _SALIENCE_UNIT / np.sqrt(3 * len(salience)), offsets.astype(np.int64)


def joined(tracks: Sequence[Prints]) -> Prints:
    """As `np.concatenate`, which would let go of the GIL for each piece, and wait to get it back."""
    return np.frombuffer(b"".join(track.data for track in tracks), np.uint64)
