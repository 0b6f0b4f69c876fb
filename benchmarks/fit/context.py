"""Compares contexts for the print filters: how many frames a print sees, and how far apart they are.

    python benchmarks/fit/context.py MUSIC RECORDINGS.csv 1x1 3x1 3x2 [--method hashprint]

3x2 is three frames, two apart. The music is analysed once, and indexed anew for each context. A cell
is top-1 / right and "match" in percent, and the mean log odds of the true track up to 7.
"""

import argparse
import tempfile
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from hashprint.fingerprint.model import excerpt, fingerprint, learn
from hashprint.fingerprint.params import LEARNING, RATE_HZ
from index.build.builder import save_model
from index.build.ingest import analyse_file
from index.build.shard_writer import ShardWriter
from index.collection.folder import list_music
from index.evaluation.recordings import read_recordings
from index.results import MATCH_CONFIDENCE, IndexedTrack
from index.search.clip import Query, read_clip
from index.search.copies import SharedAudio
from index.search.identify import SOURCES, gather
from index.search.searcher import Searcher
from index.search.sources.base import Scope
from index.store.shard import Shard


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("music", type=Path)
    parser.add_argument("recordings", type=Path)
    parser.add_argument("contexts", nargs="+")
    parser.add_argument("--method", choices=SOURCES, default="auto")
    options = parser.parse_args()
    paths = [row.path for row in list_music(str(options.music)).files]
    analysed = [analyse_file(Path(path), []) for path in paths]
    tracks = [IndexedTrack(number, path, "", "", "", 0) for number, path in enumerate(paths)]
    clips = [(each, read_clip(each.path)) for each in read_recordings(options.recordings, tracks) if each.truth]
    excerpts = [excerpt(each.analysis) for each in analysed[:: -(-len(paths) // LEARNING.tracks)]]
    for context in options.contexts:
        frames, hop = map(int, context.split("x"))
        model = learn(excerpts, replace(LEARNING, context_frames=frames, context_hop_frames=hop))
        marks = defaultdict(list)
        with tempfile.TemporaryDirectory() as parts:
            writer = ShardWriter(Path(parts), [])
            for each in analysed:
                writer.add(each.recording, fingerprint(each.analysis, model))
            folder = save_model(Path(parts), model, excerpts, []).folder
            searcher = Searcher([Shard(writer.seal(folder).part.folder, range(len(tracks)))], folder)
            for clip, samples in clips:
                scope = Scope(options.method, searcher, searcher.ids >= 0, SharedAudio(searcher))
                *_, (_, readings) = gather(Query(samples, RATE_HZ, model), scope)
                own = [each for each in readings if clip.truth and each.finding.position == clip.truth.id]
                is_first, is_sure = own[:1] == [readings[0]], sum(each.probability for each in own) >= MATCH_CONFIDENCE
                odds = own[0].log_odds if own else -7
                marks[clip.condition].append((100 * is_first, 100 * is_sure, np.clip(odds, -7, 7)))
        cells = ("{} {:.0f}/{:.0f} {:.2f}".format(name, *np.mean(rows, axis=0)) for name, rows in marks.items())
        print(context, *cells, sep="   ", flush=True)


if __name__ == "__main__":
    main()
