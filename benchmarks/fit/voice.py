"""Shows how the measures of a lone voice spread in each condition, to choose the limits of `Voice` by.

    python benchmarks/fit/voice.py RECORDINGS.csv...

Each cell holds the 2nd, 50th and 98th percentile. The last columns are the shares that pass each of today's limits.
"""

import csv
import sys
from collections import defaultdict
from dataclasses import astuple, fields
from pathlib import Path

import numpy as np

from hashprint.features.pitch import track_pitch
from hashprint.fingerprint.params import RATE_HZ
from hashprint.methods.melody import Voice, describe_voice
from index.search.identify import read_clip

LIMITS = ("is_surely_alone", "is_alone", "may_be_alone", "holds_notes", "has_enough_notes")


def main() -> None:
    voices = defaultdict(list)
    for table in map(Path, sys.argv[1:] or sys.exit(__doc__)):
        for row in csv.DictReader(table.read_text().splitlines()):
            samples = read_clip(table.parent / (row.get("recording") or row["query"]))
            voices[row["condition"]].append(describe_voice(track_pitch(samples, RATE_HZ)))
    print(" " * 12, *(f"{field.name:17}" for field in fields(Voice)), *LIMITS)
    for condition, some in voices.items():
        spreads = np.percentile([astuple(voice) for voice in some], [2, 50, 98], axis=0).T
        passed = (f"{np.mean([getattr(voice, limit) for voice in some]):{len(limit)}.0%}" for limit in LIMITS)
        print(f"{condition:12}", *("{:5.2f} {:5.2f} {:5.2f}".format(*spread) for spread in spreads), *passed)


if __name__ == "__main__":
    main()
