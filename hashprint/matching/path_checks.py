"""Further measures of a clip against a track, along the path that DTW has found.

The path was chosen to raise the similarity, which held chords do on any track that has them. It was not chosen for
these, so a wrong track seldom does well in them.
"""

import numpy as np
from numpy.typing import NDArray

from cython_ext.means import mean_over_frames
from hashprint.arrays import Features
from hashprint.fingerprint.params import MELODY_PRINTS
from hashprint.fingerprint.sequences import Packed, unpack
from hashprint.matching.dtw import ClipPart, straight_line

CHECKS = ("changes", "notes", "tune", "straying")

_CHANGE_ROWS, _PHRASE_ROWS = 5, 13


def check_path(part: ClipPart, key: int, path: NDArray[np.intp], track: Packed, melody: Packed) -> NDArray[np.float64]:
    """`CHECKS`: how well the quick changes agree, the notes that are used, and the tune; and how far the path strays.

    `track` holds the prints that were aligned, and `melody` the same track's melody prints.
    """
    ours, theirs = part.keys[key], unpack(track[path.clip(0)], part.warping.prints)
    changes = _cosine(*(_changes(each, _CHANGE_ROWS) for each in (ours, theirs)))
    notes = _cosine(*(np.sort(each, axis=0)[-(len(path) // 4) :].mean(axis=0) for each in (ours, theirs)))
    tune = 0.0
    if part.melody is not None:
        tunes = np.roll(part.melody, -key, axis=1), unpack(melody[path.clip(0)], MELODY_PRINTS)
        tune = _cosine(*(_changes(each, _PHRASE_ROWS) for each in tunes))
    return np.array([changes, notes, tune, straight_line(path)[1].std() / 10])


def _changes(features: Features, rows: int) -> Features:
    return features - mean_over_frames(np.ascontiguousarray(features), rows)


def _cosine(one: Features, other: Features) -> float:
    return float(np.sum(one * other) / np.sqrt(np.sum(one**2) * np.sum(other**2) + 1e-9))
