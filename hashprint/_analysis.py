"""One pass over a track's samples that feeds every default method."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from hashprint._arrays import Features, Samples
from hashprint._constant_q import ConstantQ

RATE_HZ = 10_240
CONSTANT_Q = ConstantQ(RATE_HZ, hop_samples=640)
FRAMES_PER_S = 16


@dataclass(frozen=True)
class Analysis:
    spectrogram: Features


def analyse(blocks: Iterable[Samples]) -> Analysis:
    cutter = CONSTANT_Q.blocks()
    parts = [CONSTANT_Q.block_power(cutter.push(block)) for block in blocks]
    parts.append(CONSTANT_Q.block_power(cutter.push(np.zeros(0, np.float32), last=True)))
    return Analysis(np.log(np.concatenate(parts) + 1e-10))
