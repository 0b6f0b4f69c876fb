import numpy as np
from numpy.typing import NDArray

def pair_peaks(
    frames: NDArray[np.int32], bins: NDArray[np.int32], fan_out: int, most_frames: int, least_bins: int, most_bins: int
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The anchor and the target of each pair, as indices into peaks that are sorted by frame.

    Each anchor is paired with the first `fan_out` later peaks within reach.
    """

def vote(
    entries: NDArray[np.uint32],
    directory: NDArray[np.uint32],
    bucket_shift: int,
    place_bits: int,
    hashes: NDArray[np.uint32],
    frames: NDArray[np.int32],
    most_hits: int,
) -> NDArray[np.uint8]:
    """Votes, up to 255, for each place that the clip's frame 0 could have, modulo 2 ** place_bits.

    The table is sorted keys `hash << place_bits | place`: `entries` holds their low 32 bits, and `directory` where
    each value of `key >> bucket_shift` begins. A hash that is there more than `most_hits` times does not vote.
    """

def tallest(votes: NDArray[np.uint8], edges: NDArray[np.int64]) -> NDArray[np.int32]:
    """The highest vote count between each two edges."""
