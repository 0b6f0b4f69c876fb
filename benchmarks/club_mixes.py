"""How well `segment` does on beat-matched club mixes simulated from an index's dance tracks, direct and in a hall.

python benchmarks/club_mixes.py DANCE_DATA [--mixes 12] [--seed 0]

One track of each mix is hidden from the library, and is named rightly if it gets no name.
"""

import argparse
import io
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from simulated_club import ClubMix, dance_records, lacking, simulate_club

from hashprint.audio.encode import WAV, encode
from hashprint.fingerprint.params import RATE_HZ
from hashprint.mixes.metrics import errors_s
from hashprint.mixes.options import MixRequest
from index.engine import Engine
from index.mixes.mix import MixSegment
from index.mixes.tracklist import segment_mix

_HEADING = "median   95%  worst  count  within 1  named  sure and within 10 s  in, out  BPM right, wrong"


@dataclass
class Tally:
    errors_s: list[float] = field(default_factory=list)
    surplus: list[int] = field(default_factory=list)  # tracks found, less the true count
    named: list[bool] = field(default_factory=list)
    sure: list[bool] = field(default_factory=list)  # for each boundary given 90%, whether it is within 10 s
    edge_errors_s: list[float] = field(default_factory=list)  # of `in_s` and `out_s`
    bpm: list[bool] = field(default_factory=list)  # for each that was given, whether it is within 2%

    def add(self, mix: ClubMix, found: Sequence[MixSegment]) -> None:
        self.errors_s += errors_s([segment.start_s for segment in found], mix.starts_s)
        self.surplus.append(len(found) - len(mix.tracks))
        for segment in found[1:]:
            if segment.confidence >= 0.9:
                self.sure.append(min(abs(segment.start_s - start_s) for start_s in mix.starts_s) <= 10)
        self.bpm += [abs(bpm / mix.bpm - 1) < 0.02 for one in found if (bpm := one.tempo_key and one.tempo_key.bpm)]
        for track, in_s, out_s in zip(mix.tracks, mix.ins_s, mix.outs_s, strict=True):
            segment = [segment for segment in found if segment.start_s <= (in_s + out_s) / 2][-1]
            self.named.append((segment.play and segment.play.track) == (None if track.id in mix.lacking else track))
            if self.named[-1] and segment.in_s is not None and segment.out_s is not None:
                self.edge_errors_s += [abs(segment.in_s - in_s), abs(segment.out_s - out_s)]

    def row(self) -> str:
        errors = "".join(f"{error_s:6.1f}" for error_s in np.percentile(self.errors_s, [50, 95, 100]))
        exact, close = (sum(abs(each) <= most for each in self.surplus) for most in (0, 1))
        named, edges = "", ""
        if self.edge_errors_s:
            named, edges = f"{np.mean(self.named):.1%}", f"{np.median(self.edge_errors_s):.1f}"
        sure, bpm = f"{sum(self.sure)} of {len(self.sure)}", f"{sum(self.bpm)}, {len(self.bpm) - sum(self.bpm)}"
        return f"{errors}{exact:8}{close:10}{named:>7}{sure:>22}{edges:>9}{bpm:>18}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("data", type=Path, metavar="DANCE_DATA")
    parser.add_argument("--mixes", type=int, default=12)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    generation = Engine(options.data).generation()
    records, tallies = dance_records(generation.tracks), defaultdict[str, Tally](Tally)
    for seed in range(options.seed, options.seed + options.mixes):
        mix = simulate_club(records, seed)
        for place, sound in (("direct", mix.direct), ("hall", mix.hall)):
            content = encode(sound, RATE_HZ, WAV)
            for name, count, index in (
                ("library, count unknown", None, generation),
                ("no library, count given", len(mix.tracks), None),
                ("no library, count unknown", None, None),
            ):
                with lacking(mix.lacking):
                    found = segment_mix(io.BytesIO(content), MixRequest(count), index, tempo_key=bool(index or count))
                tallies[f"{name}, {place}"].add(mix, found.segments)
    print(f"{f'{options.mixes} mixes of {len(records)} records':36}{_HEADING}")
    for name in sorted(tallies):
        print(f"{name:36}{tallies[name].row()}")


if __name__ == "__main__":
    main()
