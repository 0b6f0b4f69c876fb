import numpy as np
from numpy.typing import NDArray

SLOT_SHIFT: int
UNVISITED: int

def fewest_differing(
    words: NDArray[np.uint64],
    entries: NDArray[np.uint32],
    directory: NDArray[np.uint32],
    clips: NDArray[np.uint64],
    probes: NDArray[np.int32],
    starts: NDArray[np.int64],
) -> NDArray[np.int32]:
    """(clips, 256 slots): the fewest bits in which each clip differs from `words` at a probed place, or `UNVISITED`.

    List l is `entries[directory[l] : directory[l + 1]]`, and an entry is `slot << SLOT_SHIFT | place`.
    `clips` has a row of words and one of masks: only the bits in a mask count. `probes` has a row of lists and one of
    offsets: the clip's word at that offset is laid on each place in that list. Around `words`, all are 0.
    `starts` has two rows, which say where each clip's words and its probes begin, and where the last ones end.
    """
