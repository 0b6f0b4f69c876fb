"""How the search for duplicates grows with the library, on an index's prints multiplied by scrambling their bits.

python benchmarks/duplicates.py DATA
"""

import sys
import time
from pathlib import Path

import numpy as np

from hashprint.fingerprint.hashprints import blanked
from index.duplicates.collisions import colliding_pairs
from index.engine import Engine


def main() -> None:
    generation = Engine(Path(sys.argv[1])).generation()
    places = (generation.locate(track.id) for track in generation.tracks)
    prints = [blanked(shard.track_rows("prints", slot)) for shard, slot in places]
    print("  tracks  pairs to check   CPU s  ms a track")
    for times in (1, 10, 100):
        masks = np.random.default_rng(0).integers(0, 2**64, times, dtype=np.uint64)
        tracks = [np.where(words, words ^ mask, words) for mask in masks for words in prints]
        began_s = time.process_time()
        pairs = colliding_pairs(tracks, lambda _: None)
        spent_s = time.process_time() - began_s
        print(f"{len(tracks):8}{len(pairs):16}{spent_s:8.1f}{1000 * spent_s / len(tracks):12.1f}", flush=True)


if __name__ == "__main__":
    main()
