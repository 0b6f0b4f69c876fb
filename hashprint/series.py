"""Hashprints of any time series: the engine's learning, bits and scanner, without anything that knows about sound.

Features are (frames, features), or (frames,) for a single one. Filters are (context frames, features, 64).
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cython_ext.hamming import distances
from hashprint.errors import UsageError
from hashprint.fingerprint.filters import Filters
from hashprint.fingerprint.filters import learn_filters as learn_principal_filters
from hashprint.fingerprint.hashprints import to_prints
from hashprint.fingerprint.params import BITS

_MOST_INPUTS = 4096  # context frames times features; learning takes the cube of it
_PIECE_FRAMES = 4096  # learning stacks this many contexts at a time


@dataclass(frozen=True, kw_only=True)
class PrintMatch:
    """Where a clip fits best in one of the series that were searched."""

    position: int  # of that series among them
    offset_frames: int
    distance: float  # the share of bits that differ: 0 for the same prints, near 0.5 for unrelated ones


def learn_filters(examples: Iterable[ArrayLike], *, context_frames: int = 16) -> NDArray[np.float32]:
    """64 filters that tell stretches of `context_frames` apart in series like these. No labels are needed.

    Each feature counts alike whatever its unit, and a constant added to it changes no print.
    """
    if not isinstance(context_frames, Integral) or context_frames < 2:
        raise UsageError("context_frames is a whole number from 2 up, since a filter looks at change.")
    series = [features for features in map(_as_features, _several(examples)) if len(features) >= context_frames]
    if not series:
        raise UsageError(f"Filters are learned from at least one example of {context_frames} frames or more.")
    if len(widths := {features.shape[1] for features in series}) > 1:
        raise UsageError(f"The examples have {sorted(widths)} features. Give each as (frames, features), alike.")
    if context_frames * (width := widths.pop()) > _MOST_INPUTS:
        raise UsageError(
            f"{context_frames} frames of {width} features are over {_MOST_INPUTS} values. "
            "Check that time is the first axis, or take fewer of either."
        )
    spread = np.sqrt(np.mean([features.var(axis=0) for features in series], axis=0))
    if not spread.any():
        raise UsageError("Nothing changes in these examples, so there is nothing to learn. Give others.")
    scale = np.divide(1, spread, out=np.zeros(width), where=spread > 0)
    pieces = (piece for features in series for piece in _pieces(features * scale, context_frames))
    weights = learn_principal_filters(pieces, context_frames=context_frames).weights * scale[:, None]
    return (weights - weights.mean(axis=0)).astype(np.float32)


def make_prints(features: ArrayLike, filters: NDArray[np.float32]) -> NDArray[np.uint64]:
    """A 64-bit word for each frame that has a whole context after it."""
    series, weights = _as_features(features), np.asarray(filters)
    if weights.ndim != 3 or weights.shape[2] != BITS:
        raise UsageError("These are not filters. Give what learn_filters returned.")
    if series.shape[1] != weights.shape[1]:
        raise UsageError(
            f"The filters take (frames, {weights.shape[1]}), and this array is {series.shape}. Time is the first axis."
        )
    if len(series) < len(weights):
        return np.zeros(0, np.uint64)
    return to_prints(Filters(weights).apply(series.astype(np.float32))[: len(series) - len(weights) + 1])


def match_prints(clip: NDArray[np.uint64], series: Sequence[NDArray[np.uint64]]) -> list[PrintMatch]:
    """The clip's best place in each series, nearest first. A series shorter than the clip is left out."""
    if not len(clip := _as_prints(clip)):
        raise UsageError("The clip has no prints. It needs at least as many frames as the filters' context.")
    matches = []
    for position, prints in enumerate(series):
        if len(differing := distances(_as_prints(prints), clip)):
            offset = int(differing.argmin())
            share = int(differing[offset]) / (BITS * len(clip))
            matches.append(PrintMatch(position=position, offset_frames=offset, distance=share))
    return sorted(matches, key=lambda match: match.distance)


def _several(examples: Iterable[ArrayLike]) -> Iterable[ArrayLike]:
    if isinstance(examples, np.ndarray) and examples.ndim < 3:  # its rows would pass for examples
        raise UsageError("Give a list of examples, as in learn_filters([features]).")
    return examples


def _as_features(given: ArrayLike) -> NDArray[np.float64]:
    """The features minus their first frame, so that a large constant costs no precision and a flat one is exactly 0."""
    try:
        features = np.asarray(given).astype(np.float64, casting="same_kind")
    except (TypeError, ValueError):
        raise UsageError("Features are real numbers, as an array of (frames, features).") from None
    if features.ndim not in (1, 2):
        raise UsageError(f"Features are (frames, features) or (frames,), and this array is {features.shape}.")
    if not np.isfinite(features).all():
        raise UsageError("The features hold NaN or infinity. Fill the gaps first, such as with numpy.interp.")
    features -= features[:1].copy()
    return features[:, None] if features.ndim == 1 else features


def _pieces(features: NDArray[np.float64], context_frames: int) -> Iterator[NDArray[np.float32]]:
    for first in range(0, len(features) - context_frames + 1, _PIECE_FRAMES):
        piece = features[first : first + _PIECE_FRAMES + context_frames - 1]
        yield (piece - piece.mean(axis=0)).astype(np.float32)


def _as_prints(given: NDArray[np.uint64]) -> NDArray[np.uint64]:
    if not (isinstance(given, np.ndarray) and given.dtype == np.uint64 and given.ndim == 1):
        raise UsageError("Give the clip's prints and a list of the series' prints, each as make_prints returned them.")
    return np.ascontiguousarray(given)
