import numpy as np
from numpy.typing import NDArray

def best_sums(
    words: NDArray[np.uint64], starts: NDArray[np.int64], tables: NDArray[np.uint8], clip_starts: NDArray[np.int64]
) -> NDArray[np.int32]:
    """(clips, tracks): the highest score with the clip's middle anywhere in the track, around which the words are 0.

    Track t is `words[starts[t] : starts[t + 1]]`, and clips lie in `tables` likewise. `tables[word, nibble, value]` is
    a score, where each byte's high nibble comes first. One word's scores must add up to at most 255.
    """
